package dsvd.formats.numpy;

import dsvd.formats.Input;
import dsvd.formats.MatrixReader;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.text.Compression;
import java.io.IOException;
import java.io.InputStream;

/** Reads a .npy file of any real type, order and byte order. */
public final class NpyReader implements MatrixReader {
    @Override
    public void read(Input input, ReadOptions options, MatrixSink sink) throws IOException {
        Compression compression = Compression.of(input.path());
        try (InputStream in = compression.open(input.path())) {
            new NpyArray(input.toString(), in, compression.mostBytes(input.path())).readDense(sink);
        }
    }
}
