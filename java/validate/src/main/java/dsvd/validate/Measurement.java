package dsvd.validate;

import dsvd.matrix.MatrixSource;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.result.SearchRecord;
import dsvd.matrix.result.Validation;
import dsvd.matrix.result.Validation.Check;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.TileSource;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The passes of a validation over the preprocessed matrix, and their memory. With room for it, one pass measures the columns and the
 * residuals and confirms the solver's search. All ranks make the same calls.
 */
final class Measurement implements AutoCloseable {
    private final NativeBuffers buffers = new NativeBuffers();
    private final Deque<Runnable> releases = new ArrayDeque<>(List.of(buffers::close));
    private final MatrixSource source;
    private final TileSource tiles;
    private final StoredResult result;
    private final ValidationPlan plan;
    private final Ranks ranks;
    private final Progress progress;
    private final @Nullable ImplicitFit fit;
    private @Nullable Taken taken;

    /** All that the pass of the residuals leaves. {@code rider} has had its place in that pass, if there was room. */
    private record Taken(
            StripPasses sweep,
            StripProducts products,
            FactorReader p,
            FactorReader q,
            StoredTransform.Checks columns,
            Residuals residuals,
            @Nullable Rider rider) {}

    Measurement(
            MatrixSource source,
            TileSource tiles,
            StoredResult result,
            ValidationPlan plan,
            @Nullable ImplicitFit fit,
            SourcePasses.Setting setting) {
        this.fit = fit;
        this.source = source;
        this.tiles = tiles;
        this.result = result;
        this.plan = plan;
        this.ranks = setting.ranks();
        this.progress = setting.progress();
    }

    /** Whether the result claims to have the largest values, and there are others. */
    boolean searches() {
        return result.summary().verdict().converged()
                && result.k() < source.shape().triplets();
    }

    void takeResiduals() {
        Optional<SearchRecord> record = searches() ? RecordCheck.read(result, ranks, progress) : Optional.empty();
        StripPasses sweep = new StripPasses(source.shape(), tiles, plan.workers(), buffers, progress);
        sweep.expect(
                (searches() && record.isEmpty())
                        || plan.capacity() < result.k() + (searches() ? 1 : 0)
                        || !plan.columnsRide(),
                plan.residentBytes());
        StoredColumns stored = new StoredColumns(result, plan.workers(), buffers);
        releases.push(stored::close);
        StoredTransform transform = new StoredTransform(result, stored, source.storage(), fit);
        FactorReader p = open(result.longFactor());
        FactorReader q = open(result.shortFactor());
        NativeBuffers tables = new NativeBuffers();
        releases.push(tables::close);
        StoredTransform.Checks columns = fit != null
                ? StoredTransform.Checks.NONE
                : ColumnCheck.of(result, stored, plan.columnWorkers(), tables, ranks);
        if (!plan.columnsRide() && fit == null) {
            measureColumns(sweep, transform, columns);
            var _ = endColumns(sweep, transform, columns);
            tables.close();
        }
        StripProducts products = new StripProducts(source.shape(), sweep, transform, plan, buffers, ranks);
        Supplier<@Nullable Rider> riders = () -> record.isPresent()
                ? new RecordCheck(
                        result,
                        record.get(),
                        products,
                        new Projector(q, result.k(), 1, buffers),
                        open(result.folder().resolve(SearchRecord.PROBE_FILE)),
                        ranks)
                : searches() ? new MissedValueSearch(result, products, q, plan.block(), buffers, ranks) : null;
        Rider rider = riders.get();
        Residuals residuals = new Residuals(
                result, products, p, q, plan, plan.columnsRide() ? columns : StoredTransform.Checks.NONE, rider, ranks);
        if (plan.columnsRide() && endColumns(sweep, transform, columns)) {
            rider = riders.get();
            residuals = new Residuals(result, products, p, q, plan, StoredTransform.Checks.NONE, rider, ranks);
        }
        taken = new Taken(sweep, products, p, q, columns, residuals, rider);
    }

    private FactorReader open(Path file) {
        FactorReader reader = new FactorReader(file, plan.workers(), buffers);
        releases.push(reader::close);
        return reader;
    }

    private void measureColumns(StripPasses sweep, StoredTransform transform, StoredTransform.Checks columns) {
        sweep.run(
                "means and scales",
                plan.columnWorkers(),
                Strip.MAX_ROWS,
                (worker, strip) -> transform.apply(worker, strip, columns));
    }

    /** Follows a pass that the checks have seen. Returns whether products that were formed in it have lost too many digits. */
    private boolean endColumns(StripPasses sweep, StoredTransform transform, StoredTransform.Checks columns) {
        for (ColumnCheck check : columns.all()) {
            while (!check.endPass()) {
                boolean ofStored = check.equals(columns.stored());
                measureColumns(
                        sweep, transform, new StoredTransform.Checks(ofStored ? check : null, ofStored ? null : check));
            }
        }
        ColumnCheck applied = columns.applied();
        return applied != null && ranks.broadcastFromRoot(transform.markFull(applied.full()));
    }

    private Taken taken() {
        return Objects.requireNonNull(taken);
    }

    Residuals residuals() {
        return taken().residuals;
    }

    FactorProducts factorProducts() {
        return FactorProducts.of(result, taken().p, taken().q, ranks);
    }

    /** The first check of the means and scales that fails, or else the last. */
    Optional<Check> standardisation() {
        return taken().columns.all().stream()
                .map(ColumnCheck::verdict)
                .reduce((first, second) -> first.passed() ? second : first);
    }

    /** That of T, if its columns were measured. */
    Optional<Double> squaredNorm() {
        return fit != null
                ? Optional.of(fit.squaredNorm())
                : Optional.ofNullable(taken().columns.applied()).map(ColumnCheck::squaredNorm);
    }

    /** Takes the solver's search if it holds, and goes as far as the user has {@code asked}. Otherwise it searches by itself. */
    Validation.Probe search(boolean sameMatrix, int mostSteps, boolean asked) {
        Taken all = taken();
        double threshold = MissedValueSearch.threshold(result, all.residuals, ranks);
        Optional<Validation.Probe> recorded = all.rider instanceof RecordCheck record
                ? record.conclude(threshold, sameMatrix, asked ? mostSteps : 0, progress)
                : Optional.empty();
        return recorded.orElseGet(() -> {
            all.sweep.expect(true, plan.residentBytes());
            MissedValueSearch own = all.rider instanceof MissedValueSearch begun
                    ? begun
                    : new MissedValueSearch(result, all.products, all.q, plan.block(), buffers, ranks);
            return own.run(threshold, mostSteps);
        });
    }

    int passes() {
        return taken().sweep.passes();
    }

    @Override
    public void close() {
        releases.forEach(Runnable::run);
    }
}
