package dsvd.matrix.prepare;

import dsvd.matrix.ForwardingSource;
import dsvd.matrix.Labels;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.MatrixShape;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The matrix that a {@link Preparation} leaves. It keeps the orientation, the ranks' shares and the fingerprint of its source. */
final class PreparedSource extends ForwardingSource {
    private final Preparation preparation;

    private final MatrixShape shape;
    private final PreparedTiles tiles;
    private @Nullable Path labelFolder;

    PreparedSource(Preparation preparation) {
        super(preparation.source());
        this.preparation = preparation;
        this.shape = new MatrixShape(
                        preparation.kept(Side.ROWS),
                        preparation.kept(Side.COLUMNS),
                        source.storage(),
                        source.precision())
                .held(source.shape().transposed());
        this.tiles = new PreparedTiles(preparation, shape);
    }

    @Override
    public MatrixShape shape() {
        return shape;
    }

    /** The first call writes the labels of what is kept. */
    @Override
    public Path labelFolder() {
        if (labelFolder == null) {
            Path scratch = preparation.passes.setting.scratch().get();
            Path folder = Failure.onFile(scratch, () -> Files.createTempDirectory(scratch, "labels"));
            for (Side side : Side.values()) {
                Labels labels = side.labels(source);
                BitSet mask = preparation.mask(side);
                if (labels != null && mask != null) {
                    labels.copy(source.labelFolder(), folder, mask);
                } else if (labels != null) {
                    var _ = labels.copy(source.labelFolder(), folder);
                }
            }
            labelFolder = folder;
        }
        return labelFolder;
    }

    /** It is always that of the rank which made the preparation. */
    @Override
    public Share share(int rank, int ranks) {
        return tiles;
    }

    @Override
    public Optional<Survey> survey() {
        return tiles.known();
    }

    @Override
    public long readerBytes() {
        return source.readerBytes() + preparation.passes.heldBytes();
    }

    @Override
    public void close() {
        tiles.close();
    }
}
