package dsvd.matrix.file;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A scratch folder beside the result that is made only when it is first needed. */
public final class LazyScratch implements AutoCloseable {
    private final Path beside;
    private @Nullable Scratch scratch;

    public LazyScratch(Path beside) {
        this.beside = beside;
    }

    public Path path() {
        if (scratch == null) {
            scratch = Scratch.beside(beside);
        }
        return scratch.path();
    }

    @Override
    public void close() {
        if (scratch != null) {
            scratch.close();
        }
    }
}
