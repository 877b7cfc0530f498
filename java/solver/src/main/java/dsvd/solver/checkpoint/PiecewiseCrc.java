package dsvd.solver.checkpoint;

import dsvd.compute.Collectives;
import dsvd.compute.Communicator;
import java.lang.foreign.MemorySegment;
import java.util.stream.LongStream;
import java.util.zip.CRC32C;

/** The CRC-32C of a file whose pieces come in any order, and to any rank. It is linear, so each piece's part can be found alone. */
final class PiecewiseCrc {
    /** Castagnoli's, with the lowest power in the highest bit, as all polynomials here. */
    private static final int POLYNOMIAL = 0x82F63B78;

    private static final int ONE = 1 << 31;

    private final long fileBytes;
    private int sum;

    PiecewiseCrc(long fileBytes) {
        this.fileBytes = fileBytes;
    }

    void add(MemorySegment piece, long position) {
        CRC32C crc = new CRC32C();
        crc.update(piece.asByteBuffer());
        int part = (int) crc.getValue();
        // Each byte that follows multiplies it by x^8.
        int power = ONE >>> Byte.SIZE;
        for (long after = fileBytes - position - piece.byteSize(); after > 0; after >>= 1) {
            part = (after & 1) == 0 ? part : times(part, power);
            power = times(power, power);
        }
        sum ^= part;
    }

    /** Of the pieces of all ranks. */
    int total(Collectives collectives) {
        long[] sums = new long[collectives.size()];
        sums[collectives.rank()] = sum;
        return (int) LongStream.of(collectives.allReduce(sums, Communicator.Reduction.SUM))
                .reduce(0, (a, b) -> a ^ b);
    }

    private static int times(int a, int b) {
        int product = 0;
        for (int left = a, shifted = b; left != 0; left <<= 1) {
            product ^= left < 0 ? shifted : 0;
            shifted = (shifted >>> 1) ^ ((shifted & 1) == 0 ? 0 : POLYNOMIAL);
        }
        return product;
    }
}
