package dsvd.matrix.preprocess;

import dsvd.kernels.Tier;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Figures;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * The changes to a source so far, in order. A step measures the matrix as they leave it, and adds its own. All ranks make
 * the same calls. Masks and vectors go by the positions in the source, and every rank holds them whole.
 */
public final class Preprocessing implements AutoCloseable {
    /** The value that stands for a code of {@link GenotypeCalls}. */
    @FunctionalInterface
    public interface Recoding {
        double value(int variant, int code);
    }

    /** Sees the preprocessed tiles in the pass that measures them, if there is one. Each worker takes its own in a fixed order. */
    @FunctionalInterface
    public interface Onlooker {
        /** The most that it may keep for each worker. */
        long BYTES = 256 * ByteSize.KB;

        void see(int worker, Tile tile);
    }

    final SourcePasses passes;
    final Map<Side, BitSet> masks = new EnumMap<>(Side.class);

    @Nullable
    Recoding recoding;

    /** For the preprocessed tiles. */
    MemorySegment room = MemorySegment.NULL;

    Onlooker onlooker = (_, _) -> {};

    private final MatrixSource source;
    private final List<Line.Rewrite> stages = new ArrayList<>();
    /** The stages from here on look at one entry at a time, so entries that are left out later need not reach them. */
    private int entrywiseFrom;

    /** The stages that take part in the next pass alone. */
    private final List<Line.Rewrite> watchers = new ArrayList<>();
    /** The lines that the first of them sees, or null for all. */
    private @Nullable BitSet watchedLines;

    /** The places of a dense line that are left by the masks which precede all stages. None stands for all. */
    private int[] loaded = {};

    private @Nullable Tally rowTotals;
    private boolean changesValues;

    /** The stages as one value, while they can be. */
    private @Nullable CountSteps counts = CountSteps.NONE;

    private @Nullable PreprocessedSource preprocessed;

    public Preprocessing(MatrixSource source, SourcePasses.Setting setting) {
        this.source = source;
        this.passes = new SourcePasses(source, setting);
    }

    public MatrixSource source() {
        return source;
    }

    public Ranks ranks() {
        return passes.setting.ranks();
    }

    public Progress progress() {
        return passes.setting.progress();
    }

    public SourcePasses cost() {
        return passes;
    }

    /** Null while all are kept. */
    public @Nullable BitSet mask(Side side) {
        return masks.get(side);
    }

    public long kept(Side side) {
        BitSet mask = masks.get(side);
        return mask != null ? mask.cardinality() : side == Side.ROWS ? source.rows() : source.cols();
    }

    /** A vector that counts against the memory. */
    public double[] vector(Side side) {
        passes.hold((long) Double.BYTES * side.length(source));
        return new double[side.length(source)];
    }

    /** Leaves out all but these. {@code flag} names the option in the refusal of a mask that keeps nothing. */
    public void keep(Side side, BitSet wanted, String flag) {
        int length = side.length(source);
        BitSet mask = masks.computeIfAbsent(side, _ -> Masks.where(length, _ -> true));
        mask.and(wanted);
        if (mask.isEmpty()) {
            throw Failure.badInput(name() + flag + " keeps none of its " + length + " " + side + ".");
        }
        passes.hold(length / 4);
        if (!side.areLines(source.shape()) && entrywiseFrom == 0 && source.storage() == Storage.DENSE) {
            passes.hold((long) Integer.BYTES * (mask.cardinality() - loaded.length));
            loaded = mask.stream().toArray();
        } else if (!side.areLines(source.shape())) {
            passes.hold(length);
            byte[] places = new byte[length];
            mask.stream().forEach(place -> places[place] = 1);
            stages.add(entrywiseFrom++, line -> line.keepLoop(places));
        } else if (!watchers.isEmpty()) {
            watch(line -> line.dropped = !wanted.get((int) line.number));
        }
    }

    /** Those that are kept so far. */
    public BitSet keptSet(Side side) {
        return Objects.requireNonNullElseGet(masks.get(side), () -> Masks.where(side.length(source), _ -> true));
    }

    /** Shows the next pass to {@code watcher}: each line that is kept so far, as the changes so far leave it. */
    public void watch(Line.Rewrite watcher) {
        if (watchers.isEmpty()) {
            BitSet lines = keptLines();
            watchedLines = lines == null ? null : (BitSet) lines.clone();
        }
        watchers.add(watcher);
        stages.add(watcher);
        entrywiseFrom = stages.size();
    }

    /** Makes the pass that watchers are waiting for, if there are any. */
    public void settle(String purpose) {
        if (!watchers.isEmpty()) {
            int count = stages.lastIndexOf(watchers.getLast()) + 1;
            passes.run(purpose, (worker, tile) -> forEachLine(worker, passes.read(worker, tile), count, _ -> {}));
            endWatch();
        }
    }

    void endWatch() {
        stages.removeAll(watchers);
        entrywiseFrom -= watchers.size();
        watchers.clear();
    }

    private @Nullable BitSet keptLines() {
        return masks.get(source.shape().transposed() ? Side.COLUMNS : Side.ROWS);
    }

    /** Has the next pass take the total of each row as it stands now. */
    public void takeRowTotals() {
        rowTotals = watchTotals(Side.ROWS, value -> value);
    }

    public double[] rowTotals() {
        return Objects.requireNonNull(rowTotals).total()[0];
    }

    /** Changes each stored value by itself. A zero must stay zero. */
    public void rewrite(Line.Rewrite stage) {
        rewrite(stage, _ -> null);
    }

    private void rewrite(Line.Rewrite stage, Function<CountSteps, @Nullable CountSteps> asValue) {
        stages.add(stage);
        changesValues = true;
        counts = counts == null ? null : asValue.apply(counts);
    }

    /** Replaces each value x by log(1 + x). */
    public void log1p() {
        require(Math.nextUp(-1.0), "is −1 or less, and --log1p has no logarithm for it.");
        rewrite(
                Line::log1pLoop,
                was -> was.logarithm() ? null : new CountSteps(true, was.total(), was.counted(), true));
    }

    int leftOut(int place) {
        return Objects.requireNonNullElse(counts, CountSteps.NONE).leftOut(place);
    }

    /** Null unless {@code counts.c} can stand in for all stages of the next pass. */
    @Nullable
    CountSteps asCounts() {
        return watchers.isEmpty()
                        && source.storage() == Storage.SPARSE
                        && Tier.chosen().isNative()
                ? counts
                : null;
    }

    /** Refuses the first value that is under {@code least} or NaN, for the {@code cause} that follows it in the message. */
    public void require(double least, String cause) {
        rewrite(
                line -> {
                    int entry = firstUnderLoop(line.values, line.count, least);
                    if (entry < line.count) {
                        boolean turned = source.origin().options().containsKey("transpose");
                        long row = turned ? line.column(entry) : line.row(entry);
                        long column = turned ? line.row(entry) : line.column(entry);
                        throw Failure.badInput(
                                name() + "row " + (row + 1) + ", column " + (column + 1) + " (counting from 1): "
                                        + (Double.isNaN(line.values[entry]) ? "NaN" : Figures.of(line.values[entry], 7))
                                        + " " + cause);
                    }
                },
                was -> least > 0 ? null : new CountSteps(true, was.total(), was.counted(), was.logarithm()));
    }

    private static int firstUnderLoop(double[] values, int count, double least) {
        int entry = 0;
        while (entry < count && values[entry] >= least) {
            entry++;
        }
        return entry;
    }

    public void requireNoGaps() {
        require(
                Double.NEGATIVE_INFINITY,
                "stands for a missing value, which this result does not deal with. Use --missing zero to read it as 0.");
    }

    /** The start of a message about the source. */
    public String name() {
        return source.origin().input() == null
                ? "The matrix: "
                : source.origin().input() + ": ";
    }

    public void scale(Side side, double[] factors) {
        rewrite(
                side.areLines(source.shape())
                        ? line -> line.scaleLoop(factors[(int) line.number])
                        : line -> line.scaleLoop(factors));
    }

    /** Multiplies each row by a function of its total. That takes a pass now, unless a row is one line. */
    public void scaleRows(DoubleUnaryOperator term, DoubleUnaryOperator factorOfTotal) {
        if (Side.ROWS.areLines(source.shape())) {
            rewrite(line -> line.scaleLoop(factorOfTotal.applyAsDouble(line.totalLoop(term))));
            entrywiseFrom = stages.size();
        } else {
            double[] factors = totals(Side.ROWS, term)[0];
            Arrays.setAll(factors, row -> factorOfTotal.applyAsDouble(factors[row]));
            scale(Side.ROWS, factors);
        }
    }

    /** {@link #scaleRows}, where that gives each row of counts the sum {@code total}. */
    public void scaleRowsTo(double total, DoubleUnaryOperator factorOfSum) {
        CountSteps was = counts;
        scaleRows(value -> value, factorOfSum);
        if (was != null && was.total() == 0 && !was.logarithm() && Side.ROWS.areLines(source.shape())) {
            BitSet columns = masks.get(Side.COLUMNS);
            counts = new CountSteps(true, total, columns == null ? null : (BitSet) columns.clone(), false);
        }
    }

    /** For each term, its total over the stored values of each row or column, in one pass. It is 0 for those left out. */
    public double[][] totals(Side side, DoubleUnaryOperator... terms) {
        Tally tally = watchTotals(side, terms);
        settle("measuring the " + side);
        return tally.total();
    }

    /** The same in the next pass. */
    public Tally watchTotals(Side side, DoubleUnaryOperator... terms) {
        boolean lines = side.areLines(source.shape());
        Tally tally = new Tally(this, side, terms.length);
        watch(line -> {
            for (int term = 0; term < terms.length; term++) {
                if (lines) {
                    tally.of(line)[term][(int) line.number] = line.totalLoop(terms[term]);
                } else {
                    line.scatterLoop(terms[term], tally.of(line)[term]);
                }
            }
        });
        return tally;
    }

    /** For each variant of {@link GenotypeCalls}, a function of how often these samples have each code. It takes one pass. */
    public double[] fromCalls(BitSet samples, ToDoubleFunction<int[]> ofCounts) {
        double[] found = vector(Side.COLUMNS);
        CallLine[] lines = new CallLine[passes.start()];
        Arrays.setAll(lines, _ -> new CallLine(source.shape().shortSide(), samples));
        passes.run("counting alleles", (worker, index) -> {
            TileShape tile = passes.share.tiles().get(index);
            ((GenotypeCalls) source).readCalls(tile, worker.buffer());
            ByteBuffer calls = worker.buffer().asByteBuffer();
            for (int variant = 0; variant < tile.rows(); variant++) {
                lines[worker.number()].load(calls, variant);
                found[(int) tile.firstRow() + variant] = ofCounts.applyAsDouble(lines[worker.number()].countLoop());
            }
        });
        ranks().sum(MemorySegment.ofArray(found));
        return found;
    }

    /** Gives the codes of {@link GenotypeCalls} their values. Only masks can go with that. */
    public void recode(Recoding values) {
        recoding = values;
    }

    boolean onlyMasks() {
        return !changesValues && recoding == null;
    }

    /** Shows the lines of a tile that are kept, as the stages leave them. */
    void forEachLine(SourcePasses.Worker worker, Tile tile, Line.Rewrite visitor) {
        forEachLine(worker, tile, stages.size(), visitor);
    }

    private void forEachLine(SourcePasses.Worker worker, Tile tile, int stageCount, Line.Rewrite visitor) {
        BitSet lines = watchers.isEmpty() ? keptLines() : watchedLines;

        MemorySegment values = tile.values();
        Line line = worker.line();
        Line.Rewrite[] each = stages.toArray(Line.Rewrite[]::new);
        for (int row = 0; row < tile.shape().rows(); row++) {
            if (lines == null || lines.get((int) (tile.shape().firstRow() + row))) {
                if (loaded.length > 0) {
                    line.load(tile, values, row, loaded);
                } else {
                    line.load(tile, values, row);
                }
                for (int stage = 0; stage < stageCount && !line.dropped; stage++) {
                    each[stage].apply(line);
                }
                if (!line.dropped) {
                    visitor.apply(line);
                }
            }
        }
    }

    public void show(Onlooker given) {
        onlooker = given;
    }

    /** {@link #result()}, whose tiles may stay in {@code spare} memory. Only the part that they fill is counted. */
    public MatrixSource result(MemorySegment spare) {
        room = spare;
        return result();
    }

    /** The matrix after all changes, which serves until this is closed. No change may follow. */
    public MatrixSource result() {
        if (masks.isEmpty() && onlyMasks()) {
            settle("measuring");
            return source;
        }
        if (preprocessed == null) {
            preprocessed = new PreprocessedSource(this);
            settle("measuring");
        }
        return preprocessed;
    }

    @Override
    public void close() {
        try (passes) {
            if (preprocessed != null) {
                preprocessed.close();
            }
        }
    }
}
