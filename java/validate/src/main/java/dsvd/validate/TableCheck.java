package dsvd.validate;

import dsvd.formats.result.NetcdfResult;
import dsvd.matrix.Labels;
import dsvd.matrix.Npy;
import dsvd.matrix.file.CsvCell;
import dsvd.matrix.file.OpenFile;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.result.Summary;
import dsvd.matrix.result.Validation.Check;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Parallel;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Precision;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.BufferUnderflowException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Whether the files that repeat the factors in another form still say what those do. It reads them back, with no code of their
 * writers. A file that the user has deleted says nothing.
 */
record TableCheck(Summary summary, Path folder, Ranks ranks, int threads) {
    /** Half a unit in the last of the six digits that PLINK's files have, and the rounding of the value itself. */
    private static final double SIX_DIGITS = 6e-6;

    /** All ranks call this together. Empty where the result has no such files. */
    Optional<Check> run() {
        List<String> names = summary.files().stream()
                .filter(name -> name.matches("[UV]\\.parquet|[USV]\\.csv|pca\\.eigenv(al|ec)|modes\\.npy|result\\.nc")
                        && Files.exists(folder.resolve(name)))
                .toList();
        long[] wrong = new long[names.size()];
        Parallel.run(threads, names.size(), (_, index) -> wrong[(int) index] = agrees(names.get((int) index)) ? 0 : 1);
        long[] anywhere = ranks.sum(wrong);
        Optional<String> fault = IntStream.range(0, names.size())
                .filter(index -> anywhere[index] > 0)
                .mapToObj(names::get)
                .reduce((some, next) -> some + " and " + next)
                .map(altered -> "The values or labels in " + altered
                        + " are not those of the NumPy factors and their label files.");
        return names.isEmpty()
                ? Optional.empty()
                : Optional.of(
                        Check.of("tables", fault, "The factors are the same in " + String.join(", ", names) + "."));
    }

    private boolean agrees(String name) {
        Path file = folder.resolve(name);
        if (name.equals(NetcdfResult.FILE)) {
            return ranks.rank() > 0 || new NetcdfCheck(summary, folder).agrees();
        }
        String factor = name.equals("pca.eigenvec")
                ? "U"
                : name.equals("pca.eigenval") ? "S" : name.equals("modes.npy") ? "V" : name.substring(0, 1);
        Labels labels = factor.equals("U") ? summary.rowLabels() : factor.equals("V") ? summary.columnLabels() : null;
        try (Npy values = Npy.open(folder.resolve(factor + ".npy"))) {
            if (name.endsWith(".parquet")) {
                ParquetTable table = new ParquetTable(file, values);
                return table.holdsValues(ranks) && (ranks.rank() > 0 || table.holdsLabels(labels, folder));
            }
            return ranks.rank() > 0
                    || (name.equals("modes.npy") ? holdsMaps(file, values) : holdsLines(file, values, labels));
        } catch (IOException
                | UncheckedIOException
                | IllegalArgumentException
                | IndexOutOfBoundsException
                | BufferUnderflowException _) {
            return false;
        }
    }

    /** After a heading, each line has the labels and then the values. A label in CSV may span lines. */
    private boolean holdsLines(Path file, Npy values, @Nullable Labels labels) throws IOException {
        String name = file.getFileName().toString();
        boolean csv = name.endsWith(".csv");
        boolean[] same = {true};
        try (BufferedReader in = Files.newBufferedReader(file);
                Labels.Reader reader = labels == null ? null : labels.open(folder)) {
            for (int c = 0, quotes = 0;
                    !name.equals("pca.eigenval") && c >= 0 && (c != '\n' || quotes % 2 == 1);
                    quotes += c == '"' ? 1 : 0) {
                c = in.read();
            }
            values.forEachRow((row, block, first) -> {
                Stream<String> cells = reader == null ? Stream.empty() : reader.next().stream();
                String start = name.equals("S.csv")
                        ? (row + 1) + ","
                        : cells.map(label -> csv ? CsvCell.quoted(label) + "," : label + "\t")
                                .collect(Collectors.joining());
                List<String> numbers = same[0] ? numbersAfter(start, in, csv ? "," : "\t") : List.of();
                same[0] = numbers.size() == values.cols();
                for (int col = 0; same[0] && col < values.cols(); col++) {
                    double value = values.precision().get(block, first + col);
                    double wanted = name.equals("pca.eigenval") ? value * value / (double) summary.cols() : value;
                    String text = numbers.get(col);
                    double found = csv && values.precision() == Precision.FLOAT32
                            ? Float.parseFloat(text)
                            : Double.parseDouble(text);
                    same[0] = Math.abs(found - wanted) <= (csv ? 0 : SIX_DIGITS * Math.abs(wanted) + 1e-30);
                }
            });
            return same[0] && in.read() < 0;
        }
    }

    /** None, unless the next line has this start. */
    private static List<String> numbersAfter(String start, BufferedReader in, String separator) {
        try {
            for (int at = 0; at < start.length(); at++) {
                if (in.read() != start.charAt(at)) {
                    return List.of();
                }
            }
            return List.of(Objects.requireNonNullElse(in.readLine(), "").split(separator, -1));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A map for each column of V, with NaN in the cells that were left out. */
    private boolean holdsMaps(Path file, Npy v) throws IOException {
        Precision precision = v.precision();
        long cells = summary.input().cols();
        List<Long> shape =
                new ArrayList<>(Objects.requireNonNullElse(summary.metadata().grid(), List.of()));
        shape.addFirst((long) v.cols());
        byte[] header = Npy.header("<f" + precision.bytes(), shape);
        BitSet kept = cells == v.rows() ? null : Masks.read(folder.resolve(Side.COLUMNS.keptFile()), cells);
        long step = Math.max(1, ByteSize.MB / v.rowBytes());
        try (OpenFile in = OpenFile.of(file);
                Arena arena = Arena.ofConfined()) {
            if (Files.size(file) != header.length + cells * v.rowBytes()) {
                return false;
            }
            byte[] start = new byte[header.length];
            in.read(0, MemorySegment.ofArray(start));
            boolean same = Arrays.equals(start, header);
            MemorySegment rows = arena.allocate(step * v.rowBytes());
            MemorySegment map = arena.allocate(step * precision.bytes());
            for (long first = 0, done = 0; same && first < cells; first += step) {
                int count = (int) Math.min(step, cells - first);
                BitSet here = kept == null ? Masks.where(count, _ -> true) : kept.get((int) first, (int) first + count);
                v.read(done, rows.asSlice(0, here.cardinality() * v.rowBytes()));
                done += here.cardinality();
                for (int mode = 0; mode < v.cols(); mode++) {
                    in.read(
                            header.length + (mode * cells + first) * precision.bytes(),
                            map.asSlice(0, (long) count * precision.bytes()));
                    for (int cell = 0, row = 0; cell < count; cell++) {
                        double found = precision.get(map, cell);
                        same &= here.get(cell)
                                ? found == precision.get(rows, (long) row++ * v.cols() + mode)
                                : Double.isNaN(found);
                    }
                }
            }
            return same;
        }
    }
}
