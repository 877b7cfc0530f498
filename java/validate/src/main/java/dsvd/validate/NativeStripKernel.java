package dsvd.validate;
import dsvd.matrix.ByteSize;

import static java.lang.foreign.MemorySegment.ofArray;

import dsvd.kernels.NativeFunction;
import dsvd.kernels.Tier;
import dsvd.matrix.Precision;
import java.lang.foreign.MemorySegment;
import java.util.List;

/**
 * The loops of {@code check.c}: all sparse products, and dense ones with the four vectors of the search, for which gemm would
 * spend more on packing than on arithmetic.
 */
final class NativeStripKernel implements StripKernel {
    /** Vectors of more bytes than this are fetched ahead, by about as many bytes as the second. */
private static final long CACHED_BYTES = ByteSize.MB;

private static final int AHEAD_BYTES = 2048;

private final StripKernel others;
    private final NativeFunction widen;
    private final NativeFunction spread;
    private final NativeFunction gather;
private final NativeFunction scatter;
    private final NativeFunction multiply;
    private final NativeFunction transposed;

    /** {@code others} takes the products that remain. */
    NativeStripKernel(Tier tier, StripKernel others) {
        this.others = others;
        widen = tier.function("check_widen", Double.BYTES);
        spread = tier.function("check_spread", Double.BYTES);
        gather = tier.function("check_gather", Double.BYTES);
        scatter = tier.function("check_scatter", Double.BYTES);
multiply = tier.function("check_multiply", Double.BYTES);
        transposed = tier.function("check_transposed", Double.BYTES);
    }

    private static boolean ofTheSearch(Multivector out) {
        return out.count() == 4 && !out.compensated();
    }

    @Override
    public void keep(Strip strip) {
        if (strip.precision == Precision.FLOAT64) {
            others.keep(strip);
        } else {
            widen.call(
                    List.of(strip.stored(), strip.panel().segment()),
                    strip.panel().elements());
        }
    }


@Override
public void multiply(Strip strip, Multivector x, Multivector y) {
    if (strip.dense && ofTheSearch(y) && strip.rows % 4 == 0) {
        multiply.call(List.of(strip.panel().segment(), x.cells(), y.cells()), strip.rows, x.rows());
    } else if (!strip.dense && y.compensated()) {
        spread(strip, x, y, false);
    } else if (!strip.dense && y.count() % 4 == 0) {
        alongRows(gather, strip, y, x);
    } else {
        others.multiply(strip, x, y);
    }
}

@Override
public void addTransposed(Strip strip, Multivector w, Multivector z) {
    if (strip.dense && ofTheSearch(z) && strip.rows % 4 == 0) {
        transposed.call(List.of(strip.panel().segment(), w.cells(), z.cells()), strip.rows, z.rows());
    } else if (!strip.dense && z.compensated()) {
        spread(strip, w, z, true);
    } else if (!strip.dense && z.count() % 4 == 0) {
        alongRows(scatter, strip, w, z);
    } else {
        others.addTransposed(strip, w, z);
    }
}

private static void alongRows(NativeFunction loop, Strip strip, Multivector byRow, Multivector byColumn) {
    long ahead = byColumn.bytes() <= CACHED_BYTES ? 0 : Math.ceilDiv(AHEAD_BYTES, Double.BYTES * Math.max(8, byRow.count()));
    loop.call(List.of(ofArray(strip.values), ofArray(strip.columns), ofArray(strip.starts), byRow.cells(), byColumn.cells()), strip.rows, byRow.count(), ahead);
}

private void spread(Strip strip, Multivector in, Multivector out, boolean toColumns) {
    spread.call(List.of(ofArray(strip.values), ofArray(strip.columns), ofArray(strip.starts), in.cells(), out.cells(), out.lost()), strip.rows, in.count(), toColumns ? 1 : 0);
}
}
