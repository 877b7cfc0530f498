package dsvd.solver;

import dsvd.compute.Collectives;
import dsvd.compute.Footprint;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.regression.Regression;
import dsvd.matrix.tile.CodeLoops;
import dsvd.matrix.tile.Encoding;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Statistics;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileSource;
import dsvd.matrix.transform.Center;
import dsvd.matrix.transform.ColumnStep;
import dsvd.matrix.transform.ColumnWeights;
import dsvd.matrix.transform.Scale;
import dsvd.solver.distributed.RowDistribution;
import dsvd.solver.plan.CostModel;
import dsvd.solver.plan.Machine;
import dsvd.solver.plan.Method;
import dsvd.solver.plan.MethodSizes;
import dsvd.solver.plan.Plan;
import dsvd.solver.plan.Rates;
import dsvd.solver.plan.Request;
import dsvd.solver.planner.DistributedPlanner;
import dsvd.solver.stream.BatchSpec;
import dsvd.solver.stream.ColumnRanges;
import dsvd.solver.stream.ColumnSlices;
import dsvd.solver.stream.TileScan;
import dsvd.solver.transform.CompactTiles;
import dsvd.solver.transform.Rescaling;
import dsvd.solver.transform.RunningFit;
import dsvd.solver.transform.TransformedMatrix;
import java.lang.foreign.Arena;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Decides how one rank's tiles are transformed and held in one attempt. Every rank makes the same calls. */
record LayoutPlanner(
        MatrixSource source, Request request, Solver.Prelude prelude, Resources resources, Collectives collectives) {
    /** Tiles that stay on disk are copied once more in every pass to shorten their indices, so enough must leave it. */
    private static final double MOST_LEFT_ON_DISK = 0.75;

    /** The matrix after its column steps, and how this rank's tiles of it are to be held. */
    record Layout(
            TransformedMatrix matrix,
            RowDistribution rows,
            TileSource tiles,
            List<BatchSpec> groups,
            CostModel model) {}

    long leastMemory() {
        Footprint footprint = resources.device().footprint();
        Machine own = new Machine(
                footprint,
                resources.memory(),
                resources.deviceMemory(),
                Rates.cpu(resources.threads()),
                resources.threads());
        DistributedPlanner planner =
                new DistributedPlanner(shape(), source.storedBits(), request, own, collectives, resources.threads());
        planner.reserve(resources.reservedBytes() + preludeBytes());
        TileSource largest = IntStream.range(0, collectives.size())
                .mapToObj(rank -> source.share(rank, collectives.size()))
                .max(Comparator.comparingLong(TileSource::bytes))
                .orElseThrow();
        return planner.leastMemory(units(largest.tiles()), largest.tiles());
    }

    /**
     * What earlier attempts have settled.
     *
     * @param sizes those of a checkpoint
     * @param fit the part of it that a checkpoint holds
     * @param fitsFirst whether the column steps are known to need a pass of their own
     */
    record Settled(@Nullable MethodSizes sizes, RunningFit.@Nullable Saved fit, boolean fitsFirst) {}

    /** Fits the column steps, which may take passes, and plans for the tiles that they leave. {@code norm} is asked only after a pass. */
    Layout plan(TileSource stored, Function<TileSource, TileScan> scanOf, DoubleSupplier norm, Settled from) {
        MethodSizes pinned = from.sizes;
        RowDistribution rows = RowDistribution.of(
                stored.tiles().stream().mapToLong(TileShape::rows).sum(), collectives);
        Statistics known = source.survey().map(MatrixSource.Survey::statistics).orElse(Statistics.NONE);
        double rescaling = Rescaling.factorFor(known.norm(), shape().precision());
        DistributedPlanner planner = new DistributedPlanner(
                shape(), source.storedBits(), request, machine(), collectives, resources.threads());
        planner.reserve(resources.reservedBytes() + preludeBytes() + source.readerBytes());
        boolean fitsLater = from.fit != null;
        if (request.standardises() || request.orthogonal()) {
            // These read the matrix before the tiles' final sizes are known. A hopeless budget is refused first.
            Plan early = planner.plan(units(stored.tiles()), stored.tiles(), pinned);
            fitsLater |= pinned == null && !from.fitsFirst && rescaling == 1 && savesAPass(early, stored);
        }
        TransformedMatrix matrix = !request.standardises()
                ? TransformedMatrix.plain(shape(), stored, norm, rescaling, () -> scanOf.apply(stored))
                : fitsLater
                        ? TransformedMatrix.fitInGramPass(
                                shape(), request.transform(), scanOf.apply(stored), rows, collectives, from.fit)
                        : TransformedMatrix.fit(
                                shape(),
                                request.transform(),
                                new TransformedMatrix.Given(
                                        prelude.weights(), prelude.fit(), prelude.moments(), known.maxAbs()),
                                scanOf.apply(stored),
                                rows,
                                collectives);
        Planned planned = matrix.compact()
                .flatMap(smaller -> planCompact(planner, smaller, stored, pinned))
                .orElseGet(() -> planPlain(planner, matrix.tiles(), scanOf, pinned));

        return new Layout(
                matrix,
                rows,
                planned.tiles,
                groups(planned.tiles, planned.plan),
                new CostModel(request, planner.machine(), planned.plan));
    }

    /** Whether a {@link RunningFit} can take the place of the pass for means and scales, and that pass would go to the disk. */
    private boolean savesAPass(Plan plan, TileSource stored) {
        return resources.device().footprint().sharesHostMemory()
                && shape().storage() == Storage.DENSE
                && !shape().transposed()
                && stored.exactCodes() == Encoding.Codes.REAL
                && request.queue().batches() == null
                && plan.sizes().method() == Method.GRAM
                && plan.sizes().gramGrid() > 0
                && request.transform().only(ColumnStep.class).stream()
                        .allMatch(step -> step instanceof Center || step instanceof Scale)
                && collectives.any(plan.diskBytes() > 0 && stored.tiles().size() >= 4 * RunningFit.SAMPLED_TILES);
    }

    private record Planned(TileSource tiles, Plan plan) {}

    /** Empty where they would save under 3/8 of the bytes, or the plan needs the plain ones: those of columns, and of a Gram sum on the CPU. */
    private Optional<Planned> planCompact(
            DistributedPlanner planner, CompactTiles compact, TileSource plain, @Nullable MethodSizes pinned) {
        long plainBytes = plain.bytes();
        if (request.orthogonal() || collectives.sum(8 * compact.bytes() - 5 * plainBytes) > 0) {
            return Optional.empty();
        }
        return planner.planCompact(units(compact.shapes()), plain.tiles(), compact.scanBytes(), pinned)
                .filter(plan ->
                        plan.sizes().gramGrid() == 0 || !planner.machine().sharesMemory())
                .map(plan -> new Planned(compact.source().get(), plan));
    }

    private Planned planPlain(
            DistributedPlanner planner,
            TileSource whole,
            Function<TileSource, TileScan> scanOf,
            @Nullable MethodSizes pinned) {
        TileSource tiles =
                request.orthogonal() ? ColumnSlices.of(scanOf.apply(whole), shape().storage(), ranges()) : whole;
        Plan plan = planner.plan(units(tiles.tiles()), whole.tiles(), pinned);
        return (mayShorten(plan) ? planShortened(planner, whole, scanOf, plan) : Optional.<Planned>empty())
                .orElse(new Planned(tiles, plan));
    }

    /** Empty unless it keeps enough off the disk. If the first tile holds small whole numbers, a pass finds the narrowest type for each. */
    private Optional<Planned> planShortened(
            DistributedPlanner planner, TileSource whole, Function<TileSource, TileScan> scanOf, Plan plain) {
        Encoding.Codes[] types = new Encoding.Codes[whole.tiles().size()];
        Function<CompactTiles, Optional<Plan>> planOf =
                tiles -> planner.planCompact(units(tiles.shapes()), whole.tiles(), tiles.scanBytes(), plain.sizes());
        Function<Encoding.Codes, CompactTiles> allIn =
                type -> CompactTiles.shortened(shape(), whole, () -> scanOf.apply(whole), _ -> type);
        // No type takes more room than the values do, so whatever the pass finds will have a plan.
        if (planOf.apply(allIn.apply(Encoding.Codes.REAL)).isEmpty()) {
            return Optional.empty();
        }
        Encoding.Codes first = typeOfFirst(whole);
        if (shareOnDisk(planOf.apply(allIn.apply(first)).orElseThrow()) > MOST_LEFT_ON_DISK * shareOnDisk(plain)) {
            return Optional.empty();
        }
        TileScan scan = scanOf.apply(whole);
        Arrays.fill(types, Encoding.Codes.REAL);
        if (collectives.any(first != Encoding.Codes.REAL)) {
            scan.pass(scan.threads(), (_, index, tile) -> types[index] = CodeLoops.narrowest(tile));
        }
        CompactTiles shorter = CompactTiles.shortened(shape(), whole, () -> scan, index -> types[index]);
        return Optional.of(
                new Planned(shorter.source().get(), planOf.apply(shorter).orElseThrow()));
    }

    private static Encoding.Codes typeOfFirst(TileSource tiles) {
        try (Arena arena = Arena.ofConfined()) {
            return tiles.tiles().isEmpty()
                    ? Encoding.Codes.REAL
                    : CodeLoops.narrowest(tiles.read(0, arena.allocate(tiles.largestBytes(), TileShape.ALIGNMENT)));
        }
    }

    /** Compact sparse tiles are for the CPU's passes, and pay only by keeping more of the matrix off the disk. */
    private boolean mayShorten(Plan plan) {
        return shape().storage() == Storage.SPARSE
                && shape().shortSide() <= Encoding.SHORT_COLUMNS
                && resources.device().footprint().sharesHostMemory()
                && !request.orthogonal()
                && plan.sizes().gramGrid() == 0
                && plan.diskBytes() > 0;
    }

    private static double shareOnDisk(Plan plan) {
        return (double) plan.diskBytes() / (double) plan.work().bytes();
    }

    private long preludeBytes() {
        Regression fit = prelude.fit();
        return (request.transform().has(ColumnWeights.class) ? Double.BYTES * shape().cols() : 0)
                + (fit == null ? 0 : fit.cost().heldBytes());
    }

    private Machine machine() {
        return DistributedPlanner.smallest(
                resources.device().footprint(),
                resources.memory(),
                resources.deviceMemory(),
                resources.threads(),
                collectives);
    }

    private ColumnRanges ranges() {
        return new ColumnRanges(
                shape().shortSide(), Objects.requireNonNull(request.queue().batches()));
    }

    /** The batches that the user asked for, or else single tiles. */
    private List<BatchSpec> units(List<TileShape> tiles) {
        int asked = Objects.requireNonNullElse(request.queue().batches(), tiles.size());
        return BatchSpec.evenly(tiles, request.orthogonal() ? ranges().count() : Math.min(tiles.size(), asked));
    }

    private List<BatchSpec> groups(TileSource from, Plan plan) {
        return request.queue().batches() != null
                ? units(from.tiles())
                : BatchSpec.within(
                        from.tiles(),
                        plan.buffers().batchBytes(),
                        plan.buffers().batchRows());
    }

    private MatrixShape shape() {
        return source.shape();
    }
}
