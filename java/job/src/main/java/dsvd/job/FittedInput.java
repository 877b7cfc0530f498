package dsvd.job;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import dsvd.compute.cpu.HostAllocation;
import dsvd.formats.choice.Choices;
import dsvd.formats.choice.FeatureTypes;
import dsvd.formats.result.Modes;
import dsvd.matrix.HeldSource;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.Npy;
import dsvd.matrix.file.Sha256;
import dsvd.matrix.prepare.Masks;
import dsvd.matrix.prepare.Preparation;
import dsvd.matrix.prepare.Side;
import dsvd.matrix.prepare.SourcePasses;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Encoding;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.TileSource;
import dsvd.matrix.tile.TileStore;
import dsvd.matrix.transform.ColumnWeights;
import dsvd.matrix.transform.FeatureType;
import dsvd.matrix.transform.StepParameters;
import dsvd.matrix.transform.Transform;
import dsvd.matrix.transform.TransformStep;
import dsvd.solver.Solver;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A source after the entry steps of its transform, with all that they have fitted. Every rank makes the same calls. */
final class FittedInput implements StepParameters, AutoCloseable {
    /** With some columns left out, the labels of all, by which {@code project} matches those of new rows. */
    private static final String INPUT_LABELS = "input-column-labels.jsonl";

    private final MatrixSource input;
    private final Preparation preparation;
    private final Choices choices;
    private final Ranks ranks;
    private final Supplier<Path> scratch;
    /** Each writes one file into a folder. */
    private final Map<String, Consumer<Path>> files = new LinkedHashMap<>();

    private double[] weights = {};
    private @Nullable HostAllocation room;
    private @Nullable MatrixSource held;

    FittedInput(MatrixSource input, SourcePasses.Setting setting) {
        this.input = input;
        this.preparation = new Preparation(input, setting);
        this.choices = new Choices(input, setting);
        this.ranks = setting.ranks();
        this.scratch = setting.scratch();
    }

    /** Returns the transform as fitted. */
    Transform fit(Transform asked) {
        List<TransformStep> steps =
                new ArrayList<>(asked.prepare(preparation, this).steps());
        steps.replaceAll(step -> step instanceof ColumnWeights given ? weigh(given.by()) : step);
        for (Side side : Side.values()) {
            BitSet kept = preparation.mask(side);
            if (kept != null) {
                var _ = mask(side.keptFile(), side, () -> kept);
            }
        }
        return new Transform(steps);
    }

    private ColumnWeights weigh(String by) {
        BitSet kept = Objects.requireNonNullElseGet(
                preparation.mask(Side.COLUMNS), () -> Masks.where(Side.COLUMNS.length(input), _ -> true));
        weights = ranks.rank() == 0 ? choices.weights(by, kept) : new double[kept.cardinality()];
        ranks.sum(MemorySegment.ofArray(weights));
        return new ColumnWeights(
                by,
                Sha256.of(Base64.getEncoder()
                        .encodeToString(MemorySegment.ofArray(weights).toArray(JAVA_BYTE))));
    }

    @Override
    public BitSet chosen(String file, Side side, String by) {
        return mask(file, side, () -> ranks.ofRoot(side.length(input), () -> choices.mask(side, by)));
    }

    @Override
    public boolean fits() {
        return true;
    }

    @Override
    public Side sideOfFeatures() {
        boolean inRows = ranks.rank() == 0 && new FeatureTypes(input).side() == Side.ROWS;
        return ranks.ofRoot(inRows ? 1 : 0) == 1 ? Side.ROWS : Side.COLUMNS;
    }

    @Override
    public BitSet ofType(String type, Side side) {
        return mask(
                FeatureType.FILE,
                side,
                () -> ranks.ofRoot(side.length(input), () -> new FeatureTypes(input).mask(side, type)));
    }

    @Override
    public BitSet mask(String file, Side side, Supplier<BitSet> fit) {
        BitSet mask = fit.get();
        files.put(file, folder -> Masks.write(folder.resolve(file), mask, side.length(input)));
        return mask;
    }

    @Override
    public double[] values(String file, Supplier<double[]> fit) {
        double[] values = fit.get();
        files.put(file, folder -> Npy.writeVector(folder.resolve(file), Precision.FLOAT64, values));
        return values;
    }

    /**
     * Decides which tiles stay in memory for all that follows. They may take half of what is {@code spare}, and the solver plans with
     * the rest.
     *
     * @param reread whether something beside the solver's own passes will read them
     */
    void hold(LongSupplier spare, boolean reread) {
        long given = input.share(ranks.rank(), ranks.size()).bytes();
        long bytes = given < TileStore.LEAST_BYTES ? 0 : Math.clamp(spare.getAsLong() / 2, 0, given);
        room = new HostAllocation(bytes);
        MatrixSource prepared = preparation.result(room.segment());
        TileSource tiles = prepared.share(ranks.rank(), ranks.size());
        // The solver keeps compact tiles its own way, and makes its own copy of dense ones that it centres.
        boolean gains = !tiles.mappable()
                && tiles.exactCodes() == Encoding.Codes.REAL
                && tiles.compact().isEmpty()
                && (prepared.storage() == Storage.SPARSE || !tiles.plain());
        // A preparation that has put tiles into the room, and is not mappable, has found it too small for them.
        held = reread && gains && tiles.bytes() <= bytes
                ? new HeldSource(prepared, ranks, new TileStore(room.segment(), scratch))
                : prepared;
    }

    MatrixSource source() {
        return Objects.requireNonNull(held);
    }

    Solver.Prelude prelude(@Nullable Path start) {
        return new Solver.Prelude(
                weights, start, preparation.cost().passes(), preparation.cost().bytesRead());
    }

    /** Absent unless something was left out. */
    Summary.@Nullable Whole whole() {
        Labels labels = input.columnLabels();
        boolean columns = preparation.mask(Side.COLUMNS) != null;
        return !columns && preparation.mask(Side.ROWS) == null
                ? null
                : new Summary.Whole(
                        input.rows(), input.cols(), columns && labels != null ? labels.in(INPUT_LABELS) : labels);
    }

    /** Adds the parameters, the labels and any modes to the factors in a folder, and returns the names of the files. */
    List<String> write(Path folder) {
        files.values().forEach(writer -> writer.accept(folder));
        List<String> names = new ArrayList<>(files.keySet());
        Stream.of(input.rowLabels(), input.columnLabels())
                .filter(Objects::nonNull)
                .forEach(labels -> names.add(labels.copy(source().labelFolder(), folder)));
        Labels all = input.columnLabels();
        if (all != null && preparation.mask(Side.COLUMNS) != null) {
            Failure.onFile(
                    folder, () -> Files.copy(input.labelFolder().resolve(all.file()), folder.resolve(INPUT_LABELS)));
            names.add(INPUT_LABELS);
        }
        List<Long> grid = input.metadata().grid();
        if (grid != null) {
            names.add(Modes.write(folder, grid, preparation.mask(Side.COLUMNS)));
        }
        return names;
    }

    @Override
    public void close() {
        preparation.close();
        if (room != null) {
            room.close();
        }
    }
}
