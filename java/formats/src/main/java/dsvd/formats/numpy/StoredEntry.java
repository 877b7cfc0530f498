package dsvd.formats.numpy;

import dsvd.matrix.file.FileRange;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Parallel;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.stream.IntStream;
import java.util.zip.CRC32;

/**
 * The bytes of a zip entry that is not compressed. Its CRC-32 can be shared out: it is the exclusive or of those of its
 * pieces, each multiplied by x to the number of bits that follow the piece, modulo the CRC's polynomial.
 */
record StoredEntry(String name, long position, long bytes, int crc) {
    private static final int POLYNOMIAL = 0xEDB88320;
    private static final int BUFFER_BYTES = 1 << 17;
    private static final int MOST_THREADS = 8;

    /** The term of one rank's piece. */
    int term(Path file, FileChannel channel, int rank, int ranks, int threads) {
        int workers = Math.clamp(bytes / BUFFER_BYTES, 1, Math.min(threads, MOST_THREADS));
        long piece = Math.ceilDiv(bytes, (long) ranks * workers);
        int[] terms = new int[workers];
        Parallel.run(workers, workers, (worker, _) -> {
            long first = Math.min(bytes, ((long) rank * workers + worker) * piece);
            long end = Math.min(bytes, first + piece);
            terms[worker] = shifted(Failure.onFile(file, () -> crcOf(channel, first, end)), bytes - end);
        });
        return IntStream.of(terms).reduce(0, (a, b) -> a ^ b);
    }

    private int crcOf(FileChannel channel, long first, long end) throws IOException {
        CRC32 sum = new CRC32();
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment buffer = arena.allocate(BUFFER_BYTES);
            for (long at = first; at < end; at += BUFFER_BYTES) {
                MemorySegment some = buffer.asSlice(0, Math.min(BUFFER_BYTES, end - at));
                FileRange.read(channel, position + at, some);
                sum.update(some.asByteBuffer());
            }
        }
        return (int) sum.getValue();
    }

    /** The highest bit stands for x⁰. */
    private static int shifted(int term, long laterBytes) {
        int product = term;
        int power = Integer.MIN_VALUE >>> Byte.SIZE;
        for (long left = laterBytes; left > 0; left >>= 1, power = times(power, power)) {
            product = (left & 1) == 1 ? times(product, power) : product;
        }
        return product;
    }

    private static int times(int a, int b) {
        int product = 0;
        for (int bits = a, factor = b; bits != 0; bits <<= 1, factor = (factor >>> 1) ^ (-(factor & 1) & POLYNOMIAL)) {
            product ^= bits < 0 ? factor : 0;
        }
        return product;
    }
}
