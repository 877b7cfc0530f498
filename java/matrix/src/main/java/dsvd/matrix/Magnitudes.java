package dsvd.matrix;

import java.lang.foreign.MemorySegment;

/** The count of non-zeros, the largest magnitude and the norm of tiles, with no overflow or underflow in the squares. */
final class Magnitudes {
    private long nonZeros;
    private double max;
    private double norm;

    void add(Tile tile) {
        MemorySegment values = tile.values();
        Precision precision = tile.shape().precision();
        int count = (int) tile.shape().entries();
        long largest = 0;
        long found = 0;
        double squares = 0;
        for (int i = 0; i < count; i++) {
            double value = precision.get(values, i);
            // The bits of magnitudes sort as the magnitudes do, and put NaN last.
            long bits = Double.doubleToRawLongBits(value) & Long.MAX_VALUE;
            largest = Math.max(largest, bits);
            found += -bits >>> 63;
            squares += value * value;
        }
        double tileMax = Double.longBitsToDouble(largest);
        if (!Double.isFinite(tileMax)) {
            throw new IllegalStateException("a value that is not finite reached a shard");
        }
        boolean squaresHold = tileMax == 0 || (tileMax > 1e-140 && tileMax < 1e140);
        nonZeros += found;
        max = Math.max(max, tileMax);
        norm = Math.hypot(norm, squaresHold ? Math.sqrt(squares) : scaledNorm(values, precision, count, tileMax));
    }

    private static double scaledNorm(MemorySegment values, Precision precision, int count, double scale) {
        double squares = 0;
        for (int i = 0; i < count; i++) {
            double value = precision.get(values, i) / scale;
            squares += value * value;
        }
        return scale * Math.sqrt(squares);
    }

    long nonZeros() {
        return nonZeros;
    }

    double max() {
        return max;
    }

    double norm() {
        return norm;
    }
}
