package dsvd.formats.result;

import dsvd.matrix.Labels;
import dsvd.matrix.Npy;
import dsvd.matrix.runtime.ByteSize;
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
     * @return the names of the files written, which never include the NumPy ones
     */
    public static List<String> write(
            Path folder, Outputs formats, @Nullable Labels rowLabels, @Nullable Labels columnLabels) {
        List<String> files = new ArrayList<>(writeTwins(folder, "U", formats, rowLabels));
        files.addAll(writeTwins(folder, "V", formats, columnLabels));
        if (formats.has(ResultFormat.CSV)) {
            try (Npy values = Npy.open(folder.resolve("S.npy"))) {
                CsvFactor.write(values, "component,singular_value", row -> (row + 1) + ",", folder.resolve("S.csv"));
            }
            files.add("S.csv");
        }
        return files;
    }

    /** Does the same for the one matrix {@code name}.npy. */
    public static List<String> writeTwins(Path folder, String name, Outputs formats, @Nullable Labels labels) {
        List<String> files = new ArrayList<>();
        try (Npy values = Npy.open(folder.resolve(name + ".npy"))) {
            LabelledFactor factor = new LabelledFactor(values, folder, labels);
            if (formats.has(ResultFormat.PARQUET)) {
                files.add(name + ".parquet");
                ParquetFactor.write(factor, formats.typedLabels(), folder.resolve(files.getLast()));
            }
            if (formats.has(ResultFormat.CSV)) {
                files.add(name + ".csv");
                CsvFactor.write(factor, folder.resolve(files.getLast()));
            }
        }
        return files;
    }
}
