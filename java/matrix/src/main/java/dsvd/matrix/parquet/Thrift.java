package dsvd.matrix.parquet;

import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;
import shaded.parquet.org.apache.thrift.TBase;
import shaded.parquet.org.apache.thrift.TConfiguration;
import shaded.parquet.org.apache.thrift.TException;
import shaded.parquet.org.apache.thrift.protocol.TCompactProtocol;
import shaded.parquet.org.apache.thrift.transport.TIOStreamTransport;

/** Reads one of Parquet's structures, believing no length that is past the bytes that there are. */
final class Thrift {
    private Thrift() {}

    /** A field that the format requires here. */
    static <T> T stated(@Nullable T field) throws IOException {
        if (field == null) {
            throw new IOException("its metadata is damaged, or of a later version of Parquet");
        }
        return field;
    }

    static <T extends TBase<?, ?>> T read(T structure, InputStream in, int mostBytes, String what) throws IOException {
        try {
            TConfiguration limits = new TConfiguration();
            limits.setMaxMessageSize(Integer.MAX_VALUE);
            structure.read(new TCompactProtocol(new TIOStreamTransport(limits, in), mostBytes, mostBytes));
            return structure;
        } catch (TException | RuntimeException | StackOverflowError e) {
            throw new IOException(what + " is damaged", e);
        }
    }
}
