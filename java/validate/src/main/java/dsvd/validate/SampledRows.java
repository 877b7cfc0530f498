package dsvd.validate;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.matrix.MatrixSource;
import dsvd.matrix.preprocess.GenotypeCalls;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.runtime.Figures;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileSource;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.LongUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Makes a few rows of the tall form once more from the input, one value at a time, and sets them against the preprocessed tiles. Those
 * come from the solver's own masks, renumbering and decoder, whose faults the residuals could not show.
 */
final class SampledRows {
    /** Of each rank's tiles, and of the rows of each. The first and the last are always among them. */
    private static final int TILES = 8;

    private static final int ROWS = 8;

    /** What two orders of summing a row may differ by. */
    private static final double SUMS = 1e-11;

    @FunctionalInterface
    interface EntryRule {
        double apply(int row, int column, double value);
    }

    /** One row of the tall form, by its number in the input. An entry that is left out becomes 0. */
    private static final class PlainRow {
        final int number;
        final int[] places;
        final double[] values;

        PlainRow(int number, int count) {
            this.number = number;
            this.places = new int[count];
            this.values = new double[count];
        }
    }

    private final MatrixSource input;
    private final boolean transposed;
    private final Map<Side, BitSet> masks = new EnumMap<>(Side.class);
    private final List<Consumer<PlainRow>> stages = new ArrayList<>();
    private @Nullable String fault;

    SampledRows(MatrixSource input) {
        this.input = input;
        this.transposed = input.shape().transposed();
    }

    void keep(Side side, BitSet mask) {
        masks.computeIfAbsent(side, _ -> (BitSet) mask.clone()).and(mask);
        each((row, column, value) -> mask.get(side == Side.ROWS ? row : column) ? value : 0);
    }

    void each(EntryRule rule) {
        stages.add(line -> Arrays.setAll(
                line.values,
                e -> transposed
                        ? rule.apply(line.places[e], line.number, line.values[e])
                        : rule.apply(line.number, line.places[e], line.values[e])));
    }

    /** For a matrix that is held by rows. */
    void scaleRows(DoubleUnaryOperator term, DoubleUnaryOperator factorOfTotal) {
        stages.add(line -> {
            double factor = factorOfTotal.applyAsDouble(
                    DoubleStream.of(line.values).map(term).sum());
            Arrays.setAll(line.values, e -> line.values[e] * factor);
        });
    }

    /** For genotypes: a variant that is kept must have this frequency among these samples. */
    void expectFrequencies(double[] frequencies, BitSet samples) {
        stages.add(line -> {
            double copies = samples.stream()
                    .mapToDouble(sample -> line.values[sample])
                    .filter(value -> value >= 0)
                    .average()
                    .orElse(1);
            if (!(Math.abs(copies / 2 - frequencies[line.number]) <= StepCheck.AGREEMENT)) {
                fault = "Variant " + (line.number + 1) + " has the allele frequency " + Figures.of(copies / 2, 12)
                        + ", and was given " + Figures.of(frequencies[line.number], 12) + ".";
            }
        });
    }

    /** What is wrong with this rank's tiles of {@code preprocessed}, if anything. */
    Optional<String> check(MatrixSource preprocessed, Ranks ranks) {
        TileSource given = input.share(ranks);
        TileSource made = preprocessed.share(ranks);
        BitSet lines = masks.get(transposed ? Side.COLUMNS : Side.ROWS);
        IntPredicate kept = line -> lines == null || lines.get(line);
        int[] usable = IntStream.range(0, given.tiles().size())
                .filter(index -> numbers(given.tiles().get(index)).anyMatch(kept))
                .toArray();
        for (int index : spread(usable, TILES)) {
            TileShape shape = given.tiles().get(index);
            int[] rows = spread(numbers(shape).filter(kept).toArray(), ROWS);
            LongUnaryOperator renumbered =
                    line -> lines == null ? line : lines.get(0, (int) line).cardinality();
            long first = renumbered.applyAsLong(rows[0]);
            int twin = IntStream.range(0, made.tiles().size())
                    .filter(at -> made.tiles().get(at).firstRow() == first)
                    .findFirst()
                    .orElse(-1);
            if (twin < 0
                    || made.tiles().get(twin).rows()
                            != numbers(shape).filter(kept).count()) {
                return Optional.of("The preprocessed matrix does not have the " + (transposed ? "columns" : "rows")
                        + " that the masks keep.");
            }
            try (Arena arena = Arena.ofConfined()) {
                IntFunction<PlainRow> reader = reader(given, index, arena);
                Tile tile =
                        made.read(twin, arena.allocate(made.tiles().get(twin).bytes(), TileShape.ALIGNMENT));
                for (int number : rows) {
                    PlainRow line = reader.apply(number);
                    stages.forEach(stage -> stage.accept(line));
                    compare(line, row(tile, (int) (renumbered.applyAsLong(number) - first), number));
                    if (fault != null) {
                        return Optional.of(fault);
                    }
                }
            }
        }
        return Optional.empty();
    }

    private static IntStream numbers(TileShape tile) {
        return IntStream.range(0, tile.rows()).map(row -> (int) (tile.firstRow() + row));
    }

    private static int[] spread(int[] all, int most) {
        return all.length <= most
                ? all
                : IntStream.range(0, most)
                        .map(i -> all[(int) ((all.length - 1L) * i / (most - 1))])
                        .toArray();
    }

    private IntFunction<PlainRow> reader(TileSource given, int index, Arena arena) {
        TileShape shape = given.tiles().get(index);
        int first = (int) shape.firstRow();
        if (!(input instanceof GenotypeCalls genotypes)) {
            Tile tile = given.read(index, arena.allocate(shape.bytes(), TileShape.ALIGNMENT));
            return number -> row(tile, number - first, number);
        }
        long variantBytes = (shape.cols() + 3L) / 4;
        MemorySegment calls = arena.allocate(variantBytes * shape.rows());
        genotypes.readCalls(shape, calls);
        // PLINK's codes: two copies of the first allele, no call, one copy, none.
        double[] copies = {2, Double.NaN, 1, 0};
        return number -> {
            PlainRow line = new PlainRow(number, shape.cols());
            Arrays.setAll(line.places, sample -> sample);
            Arrays.setAll(
                    line.values,
                    sample -> copies[
                            calls.get(JAVA_BYTE, (number - first) * variantBytes + sample / 4) >> (sample % 4 * 2)
                                    & 3]);
            return line;
        };
    }

    private static PlainRow row(Tile tile, int row, int number) {
        long start = tile.rowStart(row);
        PlainRow line = new PlainRow(number, (int) (tile.rowStart(row + 1) - start));
        boolean dense = tile.shape().storage() == Storage.DENSE;
        MemorySegment indices = dense ? MemorySegment.NULL : tile.indices();
        MemorySegment values = tile.values();
        Arrays.setAll(line.places, e -> dense ? e : indices.getAtIndex(JAVA_INT_UNALIGNED, start + e));
        Arrays.setAll(line.values, e -> tile.shape().precision().get(values, start + e));
        return line;
    }

    private void compare(PlainRow wanted, PlainRow found) {
        BitSet mask = masks.get(transposed ? Side.ROWS : Side.COLUMNS);
        Precision precision = input.precision();
        double least = precision == Precision.FLOAT32 ? Float.MIN_NORMAL : Double.MIN_NORMAL;
        int next = 0;
        int place = 0;
        for (int e = 0, counted = 0; e < wanted.places.length && fault == null; e++) {
            if (mask != null && !mask.get(wanted.places[e])) {
                continue;
            }
            place += mask == null
                    ? wanted.places[e] - counted
                    : mask.get(counted, wanted.places[e]).cardinality();
            counted = wanted.places[e];
            double value =
                    next < found.places.length && found.places[next] == place ? found.values[next++] : Double.NaN;
            if (!(Math.abs(value - wanted.values[e])
                    <= (2 * precision.epsilon() + SUMS) * Math.abs(wanted.values[e]) + least)) {
                fault = "Row " + ((transposed ? wanted.places[e] : wanted.number) + 1L) + ", column "
                        + ((transposed ? wanted.number : wanted.places[e]) + 1L) + " of the input should become "
                        + Figures.of(wanted.values[e], 9) + ", and the preprocessed matrix has "
                        + (Double.isNaN(value) ? "nothing" : Figures.of(value, 9)) + " there.";
            }
        }
        if (fault == null && next < found.places.length) {
            fault = (transposed ? "Column " : "Row ") + (wanted.number + 1L)
                    + " of the input has more entries in the preprocessed matrix than the masks keep.";
        }
    }
}
