package dsvd.validate;

import static java.lang.foreign.MemorySegment.ofArray;

import dsvd.compute.Panel;
import dsvd.kernels.NativeFunction;
import dsvd.kernels.Tier;
import dsvd.matrix.runtime.ByteSize;
import java.util.List;

/** The loops of {@code check.c}. They leave compensated dense sums, and the odd numbers of vectors of a tight budget, to {@code others}. */
final class NativeStripKernel implements StripKernel {
    /** Vectors of more bytes than this are fetched ahead, by about as many bytes as the second. */
    private static final long CACHED_BYTES = ByteSize.MB;

    private static final int AHEAD_BYTES = 2048;

    private final StripKernel others;

    private final NativeFunction spread;
    private final NativeFunction gather;
    private final NativeFunction scatter;
    private final NativeFunction dense;

    NativeStripKernel(Tier tier, StripKernel others) {
        this.others = others;

        spread = tier.function("check_spread", Double.BYTES);
        gather = tier.function("check_gather", Double.BYTES);
        scatter = tier.function("check_scatter", Double.BYTES);
        dense = tier.function("check_dense", Double.BYTES);
    }

    @Override
    public void addProduct(Strip strip, boolean transposed, Multivector in, Multivector out) {
        if (out.compensated() ? strip.dense : out.count() % 4 != 0) {
            others.addProduct(strip, transposed, in, out);
        } else if (out.compensated()) {
            spread(strip, in, out, transposed);
        } else if (strip.dense) {
            Panel rows = strip.asItIs();
            dense.call(
                    rows.address(),
                    in.cells().address(),
                    out.cells().address(),
                    strip.rows,
                    rows.rows(),
                    in.count(),
                    rows.precision().bytes(),
                    transposed ? 1 : 0);
        } else {
            alongRows(transposed ? scatter : gather, strip, transposed ? in : out, transposed ? out : in);
        }
    }

    private static void alongRows(NativeFunction loop, Strip strip, Multivector byRow, Multivector byColumn) {
        long ahead = byColumn.bytes() <= CACHED_BYTES
                ? 0
                : Math.ceilDiv(AHEAD_BYTES, Double.BYTES * Math.max(8, byRow.count()));
        loop.call(
                List.of(
                        ofArray(strip.values),
                        ofArray(strip.columns),
                        ofArray(strip.starts),
                        byRow.cells(),
                        byColumn.cells()),
                strip.rows,
                byRow.count(),
                ahead);
    }

    private void spread(Strip strip, Multivector in, Multivector out, boolean toColumns) {
        spread.call(
                List.of(
                        ofArray(strip.values),
                        ofArray(strip.columns),
                        ofArray(strip.starts),
                        in.cells(),
                        out.cells(),
                        out.lost()),
                strip.rows,
                in.count(),
                toColumns ? 1 : 0);
    }
}
