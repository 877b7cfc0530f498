package dsvd.formats.numpy;

import dsvd.matrix.file.CrcPolynomial;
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

/** The bytes of a zip entry that is not compressed. Ranks and threads share out its CRC-32. */
record StoredEntry(String name, long position, long bytes, int crc) {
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
            terms[worker] =
                    CrcPolynomial.CRC32.term(Failure.onFile(file, () -> crcOf(channel, first, end)), bytes - end);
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
}
