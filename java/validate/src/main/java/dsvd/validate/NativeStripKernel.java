package dsvd.validate;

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
    /** From so many entries a row, its sum is better kept in a register. */
    private static final int LONG_ROW = 64;

    private final StripKernel others;
    private final NativeFunction widen;
    private final NativeFunction spread;
    private final NativeFunction gather;
    private final NativeFunction multiply;
    private final NativeFunction transposed;

    /** {@code others} takes the dense products that remain. */
    NativeStripKernel(Tier tier, StripKernel others) {
        this.others = others;
        widen = tier.function("check_widen", Double.BYTES);
        spread = tier.function("check_spread", Double.BYTES);
        gather = tier.function("check_gather", Double.BYTES);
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
        } else if (strip.dense) {
            others.multiply(strip, x, y);
        } else if (ofTheSearch(y) && strip.byRow && strip.entries() >= LONG_ROW * strip.rows) {
            gather.call(
                    List.of(ofArray(strip.values), ofArray(strip.columns), ofArray(strip.starts), x.cells(), y.cells()),
                    strip.rows);
        } else {
            spread(strip, x, y, false);
        }
    }

    @Override
    public void addTransposed(Strip strip, Multivector w, Multivector z) {
        if (strip.dense && ofTheSearch(z) && strip.rows % 4 == 0) {
            transposed.call(List.of(strip.panel().segment(), w.cells(), z.cells()), strip.rows, z.rows());
        } else if (strip.dense) {
            others.addTransposed(strip, w, z);
        } else {
            spread(strip, w, z, true);
        }
    }

    private void spread(Strip strip, Multivector in, Multivector out, boolean toColumns) {
        MemorySegment lost = out.compensated() ? out.lost() : MemorySegment.NULL;
        spread.call(
                List.of(
                        ofArray(strip.values),
                        ofArray(strip.columns),
                        ofArray(strip.rowOf),
                        in.cells(),
                        out.cells(),
                        lost),
                strip.entries(),
                in.count(),
                toColumns ? 1 : 0);
    }
}
