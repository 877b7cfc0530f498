package dsvd.formats;

import java.io.IOException;

/** Reads one format. {@link Format} says which files go to which reader. */
@FunctionalInterface
public interface MatrixReader {
    /**
     * Streams the matrix in {@code input} to {@code sink}. A fault in the file is a {@link dsvd.matrix.runtime.Failure} that
     * names place and cause; an {@link IOException} becomes one that names the input.
     */
    void read(Input input, ReadOptions options, MatrixSink sink) throws IOException;
}
