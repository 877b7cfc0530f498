package dsvd.matrix.preprocess;

import dsvd.matrix.Npy;
import dsvd.matrix.file.Sha256;
import dsvd.matrix.runtime.Failure;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** Sets of rows or columns, and their files: NumPy arrays of booleans. */
public final class Masks {
    private Masks() {}

    public static BitSet where(int length, IntPredicate holds) {
        BitSet mask = new BitSet(length);
        IntStream.range(0, length).filter(holds).forEach(mask::set);
        return mask;
    }

    public static String checksum(BitSet mask) {
        return Sha256.of(Base64.getEncoder().encodeToString(mask.toByteArray()));
    }

    public static void write(Path file, BitSet mask, long length) {
        Failure.onFile(file, () -> {
            try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(file))) {
                out.write(Npy.header("|b1", List.of(length)));
                for (int index = 0; index < length; index++) {
                    out.write(mask.get(index) ? 1 : 0);
                }
            }
        });
    }

    public static BitSet read(Path file, long length) {
        return Failure.onFile(file, () -> {
            byte[] header = Npy.header("|b1", List.of(length));
            try (InputStream in = new BufferedInputStream(Files.newInputStream(file))) {
                if (Files.size(file) != header.length + length
                        || !Arrays.equals(in.readNBytes(header.length), header)) {
                    throw Failure.badInput(file + " is damaged: it does not hold " + length + " booleans.");
                }
                BitSet mask = new BitSet((int) length);
                for (int index = 0; index < length; index++) {
                    mask.set(index, in.read() != 0);
                }
                return mask;
            }
        });
    }
}
