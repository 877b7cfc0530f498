package dsvd.formats.result;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import dsvd.matrix.Labels;
import dsvd.matrix.Npy;
import dsvd.matrix.file.CsvCell;
import dsvd.matrix.file.OpenFile;
import dsvd.matrix.tile.Precision;
import java.lang.foreign.MemorySegment;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.function.LongFunction;

/** A factor as CSV in UTF-8. Numbers have the fewest digits that give the same value back. */
final class CsvFactor {
    private static final int FLUSH_CHARS = 1 << 15;

    private CsvFactor() {}

    static void write(LabelledFactor factor, Path file) {
        List<String> names = factor.columnNames();
        int labelCount = factor.labelCount();
        String heading =
                quoted(names.subList(0, labelCount)) + String.join(",", names.subList(labelCount, names.size()));
        try (Labels.Reader labels = factor.openLabels()) {
            write(factor.values(), heading, _ -> labels == null ? "" : quoted(labels.next()), file);
        }
    }

    /** {@code lineStart} gives the cells that stand before the values of a row, each with its comma. */
    static void write(Npy values, String heading, LongFunction<String> lineStart, Path file) {
        StringBuilder text = new StringBuilder(heading).append('\n');
        try (OpenFile out = OpenFile.of(file, CREATE_NEW, WRITE)) {
            values.forEachRow((index, block, first) -> {
                text.append(lineStart.apply(index));
                for (int col = 0; col < values.cols(); col++) {
                    double value = values.precision().get(block, first + col);
                    if (values.precision() == Precision.FLOAT32) {
                        text.append((float) value);
                    } else {
                        text.append(value);
                    }
                    text.append(col == values.cols() - 1 ? '\n' : ',');
                }
                if (text.length() > FLUSH_CHARS || index == values.rows() - 1) {
                    out.append(MemorySegment.ofArray(text.toString().getBytes(StandardCharsets.UTF_8)));
                    text.setLength(0);
                }
            });
        }
    }

    private static String quoted(List<String> labels) {
        StringBuilder cells = new StringBuilder();
        labels.forEach(label -> cells.append(CsvCell.quoted(label)).append(','));
        return cells.toString();
    }
}
