package dsvd.validate;

import dsvd.compute.OpenBlas;
import dsvd.compute.Panel;
import dsvd.matrix.runtime.Ranks;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/** Takes the span of Q out of a few vectors. Q streams from its file. */
final class Projector {
    private static final int MOST_ROUNDS = 4;

    private final FactorReader q;
    private final Multivector components;
    private final Multivector[] measured;

    Projector(FactorReader q, int k, int vectors, NativeBuffers memory) {
        this.q = q;
        long size = (long) k * vectors;
        this.components = Multivector.allocate(memory, size, false).shaped(k, vectors);
        this.measured = new Multivector[q.workers()];
        Arrays.setAll(measured, _ -> Multivector.allocate(memory, size, false).shaped(k, vectors));
    }

    /** Goes on until what is left along Q is at most this share of z. Returns the norm of z. */
    double deflate(Multivector z, double share) {
        double norm = 0;
        for (int round = 0; round <= MOST_ROUNDS; round++) {
            subtractAndMeasure(z, round > 0);
            norm = Math.sqrt(z.dot(z));
            if (Math.sqrt(components.dot(components)) <= share * norm) {
                break;
            }
        }
        return norm;
    }

    /** ‖Qᵀz‖. */
    double overlap(Multivector z) {
        subtractAndMeasure(z, false);
        return Math.sqrt(components.dot(components));
    }

    /** In one read of Q: z += Q c, and then the next c, which is −Qᵀz. */
    private void subtractAndMeasure(Multivector z, boolean subtract) {
        int size = (int) components.size();
        CompensatedSums[] next = CompensatedSums.each(q.workers(), size);
        q.forEach(0, q.rows(), Strip.MAX_ROWS, (worker, first, rows) -> {
            Panel piece = z.panel().columns((int) first, rows.rows());
            if (subtract) {
                OpenBlas.gemm(components.panel(), false, rows.panel(), false, piece, true);
            }
            OpenBlas.gemm(piece, false, rows.panel(), true, measured[worker].panel(), false);
            for (int at = 0; at < size; at++) {
                next[worker].add(at, -measured[worker].get(at));
            }
        });
        components.cells().copyFrom(MemorySegment.ofArray(CompensatedSums.total(next, Ranks.ALONE)));
    }
}
