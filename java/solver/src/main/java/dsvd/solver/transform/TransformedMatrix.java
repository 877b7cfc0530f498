package dsvd.solver.transform;

import dsvd.compute.Collectives;
import dsvd.matrix.regression.Regression;
import dsvd.matrix.tile.Encoding;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.TileSource;
import dsvd.matrix.transform.Center;
import dsvd.matrix.transform.ColumnStep;
import dsvd.matrix.transform.Transform;
import dsvd.solver.distributed.RowDistribution;
import dsvd.solver.stream.ChangedTiles;
import dsvd.solver.stream.TileScan;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One rank's share of the matrix that methods work on: the stored one after its transform, rescaled if it is extreme. */
public final class TransformedMatrix {
    private final TileSource tiles;
    private final DoubleSupplier norm;
    private final DoubleSupplier rescaling;
    private final Supplier<Optional<Standardisation>> standard;
    private final @Nullable RunningFit running;
    private final @Nullable CompactTiles compact;

    private TransformedMatrix(
            TileSource tiles,
            DoubleSupplier norm,
            double rescaling,
            @Nullable Standardisation standard,
            @Nullable CompactTiles compact) {
        this.compact = compact;
        this.tiles = tiles;
        this.norm = norm;
        this.rescaling = () -> rescaling;
        this.standard = () -> Optional.ofNullable(standard);
        this.running = null;
    }

    private TransformedMatrix(RunningFit running, TileScan stored) {
        this.compact = null;
        this.tiles = new ChangedTiles(stored.source(), running::apply);
        this.norm = () -> running.current().norm();
        this.rescaling = () -> running.current().factor();
        this.standard = () -> Optional.of(running.current());
        this.running = running;
    }

    /** The host memory that fitting and applying a transform takes on a rank with so many rows. */
    public static long hostBytes(MatrixShape shape, Transform transform, long rows, int threads) {
        int steps = transform.only(ColumnStep.class).size();
        return steps == 0 ? 0 : Standardisation.bytes(shape, rows, threads, steps);
    }

    /**
     * The stored matrix as it is.
     *
     * @param norm asked only after a pass
     * @param scan makes the buffers for rewriting tiles, and is asked only if that is needed
     */
    public static TransformedMatrix plain(
            MatrixShape shape, TileSource stored, DoubleSupplier norm, double rescaling, Supplier<TileScan> scan) {
        if (rescaling != 1) {
            return new TransformedMatrix(Rescaling.times(stored, rescaling), norm, rescaling, null, null);
        }
        CompactTiles compact = stored.exactCodes() != Encoding.Codes.REAL
                ? CompactTiles.narrowed(shape, stored, scan, null)
                : stored.compact().map(CompactTiles::of).orElse(null);
        return new TransformedMatrix(stored, norm, 1, null, compact);
    }

    /**
     * What is known before the column steps are fitted.
     *
     * @param fit that of the covariates, if sparse tiles still hold it
     * @param magnitude about the size of the values, or 0 for any ordinary one
     */
    @SuppressWarnings("ArrayRecordComponent")
    public record Given(
            double[] weights,
            @Nullable Regression fit,
            @Nullable EarlyMoments moments,
            double magnitude) {}

    /** Fits a transform, in up to three passes. */
    public static TransformedMatrix fit(
            MatrixShape shape,
            Transform transform,
            Given given,
            TileScan stored,
            RowDistribution rows,
            Collectives collectives) {
        Standardisation standard =
                new Standardisation(shape, transform, given, stored, rows, collectives, Features.of(shape, rows), null);

        boolean fills = collectives.any(!standard.centredInPlace().isEmpty());
        boolean sparse = shape.storage() == Storage.SPARSE;
        boolean onlyMeans = transform.only(ColumnStep.class).equals(List.of(new Center())) && standard.factor() == 1;
        TileSource tiles = sparse && fills
                ? new FilledTiles(standard).of(stored)
                : sparse && onlyMeans ? stored.source() : new ChangedTiles(stored.source(), standard::apply);
        boolean narrows =
                stored.source().exactCodes() != Encoding.Codes.REAL && !collectives.any(!standard.fitsCompactTiles());
        return new TransformedMatrix(
                tiles,
                standard::norm,
                standard.factor(),
                standard,
                narrows ? CompactTiles.narrowed(shape, stored.source(), () -> stored, standard) : null);
    }

    /** Leaves the means and scales of a tall dense matrix of ordinary values to the Gram pass, or to what a checkpoint has of that. */
    public static TransformedMatrix fitInGramPass(
            MatrixShape shape,
            Transform transform,
            TileScan stored,
            RowDistribution rows,
            Collectives collectives,
            RunningFit.@Nullable Saved saved) {
        Given given = new Given(new double[0], null, null, 0);
        return new TransformedMatrix(
                new RunningFit(
                        (features, moments) -> new Standardisation(
                                shape, transform, given, stored, rows, collectives, features, moments),
                        Features.of(shape, rows),
                        stored,
                        collectives,
                        saved),
                stored);
    }

    public Optional<RunningFit> runningFit() {
        return Optional.ofNullable(running);
    }

    /** The tiles times {@link #rescaling}. Sparse ones still hold the means of {@link #meanLeft}. */
    public TileSource tiles() {
        return tiles;
    }

    /** The same in fewer bytes, where their type allows that. It does on all ranks or on none. */
    public Optional<CompactTiles> compact() {
        return Optional.ofNullable(compact);
    }

    /** The Frobenius norm after the transform, without the rescaling. It is known once a pass has ended. */
    public double norm() {
        return norm.getAsDouble();
    }

    /** The power of two by which the tiles are multiplied, and so the singular values that a method finds. */
    public double rescaling() {
        return rescaling.getAsDouble();
    }

    /** The mean that sparse tiles still hold, in one of the user's columns that this rank meets. */
    public double meanLeft(int column) {
        return standard.get().orElseThrow().meanLeft(column);
    }

    /** The fit of the covariates, which sparse tiles still hold in place of means. */
    public @Nullable Regression fitLeft() {
        return standard.get().map(Standardisation::fit).orElse(null);
    }

    /** What the tiles hold for a stored value, in one of the user's columns that this rank meets. */
    public double scaled(int column, double value) {
        return standard.get().orElseThrow().scaled(column, value);
    }

    /** The columns that were constant, and so were not scaled. */
    public long constantColumns() {
        return standard.get().map(Standardisation::constantColumns).orElse(0L);
    }

    /** Writes the fitted parameters to the folder that rank 0 gives, and returns the names of the files. */
    public List<String> write(@Nullable Path folder) {
        return standard.get().map(fitted -> fitted.write(folder)).orElse(List.of());
    }
}
