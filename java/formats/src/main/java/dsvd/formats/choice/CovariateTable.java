package dsvd.formats.choice;

import dsvd.formats.Input;
import dsvd.formats.csv.TextTable;
import dsvd.formats.text.Examples;
import dsvd.formats.text.Text;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.file.Scratch;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Host;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The file of {@code --covariates}. Its rows are matched with those of the matrix by label. */
final class CovariateTable {
    private final Input file;
    private final MatrixSource matrix;
    private final SourcePasses.Setting setting;
    private final List<String> wanted;
    private final List<List<String>> rows = new ArrayList<>();
    private final List<String> header;
    private long heldBytes = Host.RUNTIME_BYTES;
    private int @Nullable [] places;

    /** The {@code wanted} columns are covariates, and so are not taken for labels. */
    CovariateTable(Input file, List<String> wanted, MatrixSource matrix, SourcePasses.Setting setting) {
        this.file = file;
        this.wanted = wanted;
        this.matrix = matrix;
        this.setting = setting;
        TextTable.read(file, setting.progress()::warn, row -> {
            hold(row.stream().mapToLong(cell -> 56L + cell.length()).sum() + 64);
            rows.add(row);
        });
        this.header = rows.removeFirst();
    }

    List<String> header() {
        return header;
    }

    /** Shows a column's cell for each of these rows of the matrix. */
    void forEach(String name, BitSet needed, ObjIntConsumer<String> action) {
        if (header.indexOf(name) != header.lastIndexOf(name)) {
            throw file.bad("it has two columns " + Text.quoted(name) + ".");
        }
        int column = header.indexOf(name);
        if (places == null) {
            places = match(needed);
        }
        int[] found = places;
        needed.stream().forEach(row -> action.accept(rows.get(found[row]).get(column), row));
    }

    private int[] match(BitSet needed) {
        Labels labels = matrix.rowLabels();
        int length = Side.ROWS.length(matrix);
        List<Integer> keys = IntStream.range(0, header.size())
                .filter(column -> !wanted.contains(header.get(column)))
                .boxed()
                .toList();
        if (labels == null
                || keys.isEmpty()
                || (labels.names().equals(List.of(Labels.FILE_PART))
                        && !header.contains(Labels.FILE_PART)
                        && rows.size() == length)) {
            if (rows.size() != length) {
                throw file.bad("it has " + rows.size() + " rows, and the matrix has " + length
                        + ". Without labels on both sides they are matched by position.");
            }
            if (labels != null || !keys.isEmpty()) {
                setting.progress()
                        .warn(file + " is matched by position, as "
                                + (keys.isEmpty() ? "it has" : "the rows of the matrix have")
                                + " no labels. That is wrong unless the order is the same.");
            }
            return IntStream.range(0, length).toArray();
        }
        List<String> names = new ArrayList<>(keys.stream().map(header::get).toList());
        Examples faults = new Examples();
        int[] found = byLabel(names, keys, labels, needed, faults);
        // A table of cells may have its own name for the barcodes, and the file beside them.
        if (faults.count() > 0
                && !names.contains(labels.names().getFirst())
                && !labels.names().contains(names.getFirst())) {
            names.set(0, labels.names().getFirst());
            Examples again = new Examples();
            found = byLabel(names, keys, labels, needed, again);
            faults = again.count() <= faults.count() ? again : faults;
        }
        if (faults.count() > 0) {
            throw file.bad("it has no row, or more than one, for " + faults.count() + " rows of the matrix: " + faults
                    + ". Its first column must hold their labels, or its columns have the names " + labels.names()
                    + ".");
        }
        return found;
    }

    private int[] byLabel(List<String> names, List<Integer> keys, Labels labels, BitSet needed, Examples faults) {
        int[] found = new int[Side.ROWS.length(matrix)];
        try (Scratch scratch = Scratch.beside(setting.scratch().get())) {
            Labels own = new Labels(Labels.ROWS_FILE, List.copyOf(names));
            try (Labels.Writer out = new Labels.Writer(scratch.path().resolve(own.file()))) {
                rows.forEach(row -> out.add(keys.stream().map(row::get).toList()));
            }
            try (LabelMatcher matcher = LabelMatcher.of(
                    new LabelColumn(scratch.path(), own, rows.size()),
                    new LabelColumn(matrix.labelFolder(), labels, found.length),
                    List.of(file.toString(), "the matrix"),
                    this::hold,
                    setting.progress()::warn)) {
                if (matcher.sameOrder()) {
                    Arrays.setAll(found, row -> row);
                    return found;
                }
                matcher.forEach((row, place, label) -> {
                    found[row] = place;
                    if (place < 0 && needed.get(row)) {
                        faults.add(label);
                    }
                });
            }
        }
        return found;
    }

    private void hold(long bytes) {
        heldBytes += bytes;
        if (bytes > 0 && heldBytes > setting.memory()) {
            throw Failure.tooLittleMemory(
                    "Reading " + file,
                    setting.memory(),
                    heldBytes
                            + Math.max(
                                    heldBytes - Host.RUNTIME_BYTES,
                                    8 * Failure.onFile(file.path(), () -> Files.size(file.path()))));
        }
    }
}
