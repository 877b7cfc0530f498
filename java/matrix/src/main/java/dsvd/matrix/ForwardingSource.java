package dsvd.matrix;

import dsvd.matrix.tile.MatrixShape;
import java.nio.file.Path;
import java.util.Optional;

/** A source that is another one, but for what a subclass changes. It does not close that. */
public abstract class ForwardingSource implements MatrixSource {
    protected final MatrixSource source;

    protected ForwardingSource(MatrixSource source) {
        this.source = source;
    }

    @Override
    public MatrixShape shape() {
        return source.shape();
    }

    @Override
    public Metadata metadata() {
        return source.metadata();
    }

    @Override
    public Origin origin() {
        return source.origin();
    }

    @Override
    public int storedBits() {
        return source.storedBits();
    }

    @Override
    public Optional<Survey> survey() {
        return source.survey();
    }

    @Override
    public void requireUnchanged() {
        source.requireUnchanged();
    }

    @Override
    public Path labelFolder() {
        return source.labelFolder();
    }
}
