package dsvd.matrix.preprocess;

import dsvd.matrix.ForwardingSource;
import dsvd.matrix.Labels;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.MatrixShape;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The matrix that a {@link Preprocessing} leaves. It keeps the orientation, the ranks' shares and the fingerprint of its source. */
final class PreprocessedSource extends ForwardingSource {
    private final Preprocessing preprocessing;

    private final MatrixShape shape;
    private final PreprocessedTiles tiles;
    private @Nullable Path labelFolder;

    PreprocessedSource(Preprocessing preprocessing) {
        super(preprocessing.source());
        this.preprocessing = preprocessing;
        this.shape = new MatrixShape(
                        preprocessing.kept(Side.ROWS),
                        preprocessing.kept(Side.COLUMNS),
                        source.storage(),
                        source.precision())
                .held(source.shape().transposed());
        this.tiles = new PreprocessedTiles(preprocessing, shape);
    }

    @Override
    public MatrixShape shape() {
        return shape;
    }

    /** The first call writes the labels of what is kept. */
    @Override
    public Path labelFolder() {
        if (labelFolder == null) {
            Path scratch = preprocessing.passes.setting.scratch().get();
            Path folder = Failure.onFile(scratch, () -> Files.createTempDirectory(scratch, "labels"));
            for (Side side : Side.values()) {
                Labels labels = side.labels(source);
                BitSet mask = preprocessing.mask(side);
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

    /** It is always that of the rank which made the preprocessing. */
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
        return source.readerBytes() + preprocessing.passes.heldBytes();
    }

    @Override
    public void close() {
        tiles.close();
    }
}
