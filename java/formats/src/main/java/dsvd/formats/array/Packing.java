package dsvd.formats.array;

import dsvd.formats.numpy.ElementType;
import dsvd.formats.text.Text;
import dsvd.matrix.tile.Precision;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Locale;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/**
 * What the CF conventions say that stored numbers mean: {@code _Unsigned}, {@code _FillValue}, {@code missing_value},
 * the valid range, {@code scale_factor} and {@code add_offset}. A missing value is NaN.
 */
final class Packing {
    private static final double NETCDF_REAL_FILL = 0x1.ep122;
    /** A range that is this many times as wide as all that can be unpacked is not meant for unpacked values. */
    private static final int FAR_WIDER = 10;

    private final ElementType type;
    private final double[] missing;
    private final double scale;
    private final double offset;
    /** The valid range of stored values. */
    private double low = Double.NEGATIVE_INFINITY;

    private double high = Double.POSITIVE_INFINITY;

    private Packing(ElementType type, double[] missing, double scale, double offset) {
        this.type = type;
        this.missing = missing;
        this.scale = scale;
        this.offset = offset;
    }

    static Packing none(ElementType type) {
        return new Packing(type, new double[0], 1, 0);
    }

    static Packing of(StoredArray array) throws IOException {
        Packing packing = of(array, true);
        packing.limit(array);
        return packing;
    }

    /** The equator is no gap under Zarr's default fill value, and a longitude none outside the range of its convention. */
    static Packing ofLabels(StoredArray array) throws IOException {
        return of(array, array.attribute("add_offset") != null);
    }

    private static Packing of(StoredArray array, boolean zeroCanBeMissing) throws IOException {
        ElementType stored = array.type();
        String unsigned = stored.isInteger() ? array.text("_Unsigned").toLowerCase(Locale.ROOT) : "";
        char kind = unsigned.equals("true") ? 'u' : unsigned.equals("false") ? 'i' : stored.kind();
        ElementType type = new ElementType(kind, stored.bytes(), stored.order());
        double[] fill = stated(array, "_FillValue");
        boolean byDefault = fill.length == 0 && array.isNetCdf() && type.equals(stored);
        double[] missing = DoubleStream.concat(
                        DoubleStream.of(byDefault ? defaultFill(stored) : fill),
                        DoubleStream.of(stated(array, "missing_value")))
                .filter(value -> !Double.isNaN(value) && (zeroCanBeMissing || value != 0))
                .map(value -> asRead(value, stored, type))
                .toArray();
        return new Packing(type, missing, single(array, "scale_factor", 1), single(array, "add_offset", 0));
    }

    /** An attribute's number as a stored value would be read. */
    private static double asRead(double value, ElementType stored, ElementType type) {
        double range = Math.scalb(1.0, 8 * type.bytes());
        if (type.kind() == stored.kind()) {
            return type.precision() == Precision.FLOAT32 ? (float) value : value;
        }
        return type.kind() == 'u' ? (value < 0 ? value + range : value) : value >= range / 2 ? value - range : value;
    }

    /**
     * The range is of stored values. NCEP's files and others state it for the unpacked ones, which shows in its type, as
     * it does to netCDF-Java. One that the stored type cannot hold is ignored, as in netCDF4-python.
     */
    private void limit(StoredArray array) {
        boolean both = bounds(array, "valid_range").length == 2;
        double[] range = both
                ? bounds(array, "valid_range")
                : Stream.of("valid_min", "valid_max")
                        .map(name -> bounds(array, name))
                        .mapToDouble(bound -> bound.length == 1 ? bound[0] : Double.NaN)
                        .toArray();
        double values = Math.scalb(1.0, 8 * type.bytes());
        boolean unpacked = type.isInteger()
                && rescales()
                && (both ? Stream.of("valid_range") : Stream.of("valid_min", "valid_max"))
                        .anyMatch(array::isFloatingPoint)
                && !(range[1] - range[0] > FAR_WIDER * values * Math.abs(scale));
        double least = type.kind() == 'u' ? 0 : -values / 2;
        DoubleUnaryOperator stored = bound -> unpacked ? (bound - offset) / scale : asRead(bound, array.type(), type);
        double from = stored.applyAsDouble(range[unpacked && scale < 0 ? 1 : 0]) - (unpacked ? 0.5 : 0);
        double to = stored.applyAsDouble(range[unpacked && scale < 0 ? 0 : 1]) + (unpacked ? 0.5 : 0);
        if (from > to || (both && !unpacked && type.isInteger() && (from < least || to >= least + values))) {
            return;
        }
        low = Double.isNaN(from) ? low : from;
        high = Double.isNaN(to) ? high : to;
    }

    /** Text that is no list of numbers is a remark. */
    private static double[] bounds(StoredArray array, String name) {
        try {
            return array.attribute(name) instanceof String text
                    ? Stream.of(text.strip().split("[,\\s]+", -1))
                            .mapToDouble(Double::parseDouble)
                            .toArray()
                    : array.numbers(name);
        } catch (NumberFormatException _) {
            return new double[0];
        }
    }

    /** Some writers give these numbers as text. */
    private static double[] stated(StoredArray array, String name) throws IOException {
        try {
            return array.attribute(name) instanceof String text
                    ? new double[] {text.equalsIgnoreCase("nan") ? Double.NaN : Double.parseDouble(text)}
                    : array.numbers(name);
        } catch (NumberFormatException e) {
            throw new IOException("its " + name + " is " + Text.quoted(array.text(name)) + ", which is no number", e);
        }
    }

    private static double single(StoredArray array, String name, double usual) throws IOException {
        double[] values = stated(array, name);
        if (values.length > 1) {
            throw new IOException("its " + name + " is " + values.length + " numbers and not one");
        }
        return values.length == 0 ? usual : values[0];
    }

    /** NetCDF's own readers leave bytes out of this, since their range is too small to spare a value. */
    private static double[] defaultFill(ElementType type) {
        double range = Math.scalb(1.0, 8 * type.bytes());
        double fill = type.kind() == 'f' ? NETCDF_REAL_FILL : type.kind() == 'u' ? range - 1 : 1 - range / 2;
        return type.bytes() == 1 ? new double[0] : new double[] {fill};
    }

    /** Whether stored numbers mean themselves. */
    boolean isPlain() {
        return missing.length == 0 && !rescales() && !hasRange();
    }

    boolean hasRange() {
        return Double.isFinite(low) || Double.isFinite(high);
    }

    boolean masksZero() {
        return !rescales() && DoubleStream.of(missing).anyMatch(mark -> mark == 0);
    }

    boolean rescales() {
        return scale != 1 || offset != 0;
    }

    /** The stored type, signed or unsigned as it is marked. */
    ElementType type() {
        return type;
    }

    double value(ByteBuffer stored, int index) {
        double value = type.real(stored, index);
        if (value < low || value > high) {
            return Double.NaN;
        }
        for (double mark : missing) {
            if (value == mark) {
                return Double.NaN;
            }
        }
        return rescales() ? value * scale + offset : value;
    }
}
