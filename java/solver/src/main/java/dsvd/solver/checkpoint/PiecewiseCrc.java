package dsvd.solver.checkpoint;

import dsvd.compute.Collectives;
import dsvd.matrix.file.CrcPolynomial;
import java.lang.foreign.MemorySegment;
import java.util.zip.CRC32C;

/** The CRC-32C of a file whose pieces come in any order, and to any rank. It is linear, so each piece's part can be found alone. */
final class PiecewiseCrc {
    private final long fileBytes;
    private int sum;

    PiecewiseCrc(long fileBytes) {
        this.fileBytes = fileBytes;
    }

    void add(MemorySegment piece, long position) {
        CRC32C crc = new CRC32C();
        crc.update(piece.asByteBuffer());
        sum ^= CrcPolynomial.CRC32C.term(crc.getValue(), fileBytes - position - piece.byteSize());
    }

    /** Of the pieces of all ranks. */
    int total(Collectives collectives) {
        return (int) collectives.allGather(sum).reduce(0, (a, b) -> a ^ b);
    }
}
