package dsvd.formats.result;

import dsvd.matrix.Labels;
import dsvd.matrix.Npy;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Ranks;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes the factors in a folder again as tables: the label columns, then {@code component_1} to {@code component_k}. */
public final class FactorTables {
    /** The most that a call holds beside the JVM's own, for any number of rows and for k up to 16,384. */
    public static final long MEMORY_BYTES = 16 * ByteSize.MB;

    private FactorTables() {}

    /**
     * Streams U.npy, S.npy, V.npy and the label files in {@code folder} to the other {@code formats}. The folder is
     * meant to be staged: files are written in place.
     *
     * @param ranks the others of which call {@link #assist}
     * @return the names of the files written, which never include the NumPy ones
     */
    public static List<String> write(
            Path folder, Outputs formats, @Nullable Labels rowLabels, @Nullable Labels columnLabels, Ranks ranks) {
        List<String> files = new ArrayList<>(writeTwins(folder, "U", formats, rowLabels, ranks));
        files.addAll(writeTwins(folder, "V", formats, columnLabels, ranks));
        if (formats.has(ResultFormat.CSV)) {
            try (Npy values = Npy.open(folder.resolve("S.npy"))) {
                CsvFactor.write(values, "component,singular_value", row -> (row + 1) + ",", folder.resolve("S.csv"));
            }
            files.add("S.csv");
        }
        return files;
    }

    /** Writes this rank's share of the Parquet values, while rank 0 is in {@link #write}. */
    public static void assist(Path folder, Outputs formats, Ranks ranks) {
        for (String name : formats.has(ResultFormat.PARQUET) ? List.of("U", "V") : List.<String>of()) {
            try (Npy values = Npy.open(folder.resolve(name + ".npy"))) {
                new ParquetPages(values).write(folder.resolve(name + ".parquet"), List.of(), ranks);
            }
        }
    }

    /** Does what {@link #write} does, alone and for the one matrix {@code name}.npy. */
    public static List<String> writeTwins(Path folder, String name, Outputs formats, @Nullable Labels labels) {
        return writeTwins(folder, name, formats, labels, Ranks.ALONE);
    }

    private static List<String> writeTwins(
            Path folder, String name, Outputs formats, @Nullable Labels labels, Ranks ranks) {
        List<String> files = new ArrayList<>();
        try (Npy values = Npy.open(folder.resolve(name + ".npy"))) {
            LabelledFactor factor = new LabelledFactor(values, folder, labels);
            if (formats.has(ResultFormat.PARQUET)) {
                files.add(name + ".parquet");
                Path file = folder.resolve(files.getLast());
                new ParquetPages(values).write(file, ParquetFactor.frame(factor, formats.typedLabels(), file), ranks);
            }
            if (formats.has(ResultFormat.CSV)) {
                files.add(name + ".csv");
                CsvFactor.write(factor, folder.resolve(files.getLast()));
            }
        }
        return files;
    }
}
