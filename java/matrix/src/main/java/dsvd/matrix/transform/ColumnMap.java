package dsvd.matrix.transform;

/** A value x of some column becomes {@code (clamp(x, low, high) − shift) / divisor}. */
public record ColumnMap(double low, double high, double shift, double divisor) {
    public static final ColumnMap IDENTITY = new ColumnMap(Double.NEGATIVE_INFINITY, Double.POSITIVE_INFINITY, 0, 1);

    ColumnMap with(double newShift, double newDivisor) {
        return new ColumnMap(low, high, newShift, newDivisor);
    }

    /** The first part of the map, less what it makes of a zero, so that sparse stays sparse. */
    public static double bounded(double value, double low, double high) {
        return Math.min(high, Math.max(low, value)) - Math.min(high, Math.max(low, 0));
    }

    /** What the bounds make of a zero. */
    public double zero() {
        return Math.min(high, Math.max(low, 0));
    }

    /** The shift of a value that has been {@link #bounded}. */
    public double boundedShift() {
        return shift - zero();
    }
}
