package dsvd.report;

import dsvd.matrix.runtime.Figures;
import dsvd.report.page.FieldMap;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.function.LongPredicate;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;

/** One dimension of a gridded field, with its cells in the order of their coordinates, or else as they are stored. */
final class GridAxis {
    private static final Pattern LATITUDE = Pattern.compile("(?i)(.*_|[a-z])?lat(itude)?s?([_\\d].*)?");
    private static final Pattern LONGITUDE = Pattern.compile("(?i)(.*_|[a-z])?lon(g|gitude)?s?([_\\d].*)?");
    /** A longer dimension is drawn by position, so that memory stays bounded. */
    private static final int MOST_COORDINATES = 100_000;

    private final String name;
    private final long size;
    private final long stride;
    /** As stored, with NaN for what is no number; empty if there are none. */
    private double[] coordinates;

    /** Of the cells within the region. */
    private double[] ascending = {};

    private final long whole;
    /** Where each index lies within the region, unless that is the whole dimension. */
    private final int[] places;

    GridAxis(String name, long whole, LongPredicate inRegion, long stride, boolean labelled) {
        this.name = name;
        this.whole = whole;
        this.size = LongStream.range(0, whole).filter(inRegion).count();
        this.places = size == whole ? new int[0] : new int[(int) whole];
        for (int index = 0, place = 0; index < places.length; index++) {
            places[index] = inRegion.test(index) ? place++ : -1;
        }
        this.stride = stride;
        this.coordinates = new double[labelled && size <= MOST_COORDINATES ? (int) size : 0];
    }

    String name() {
        return name;
    }

    long size() {
        return size;
    }

    /** How sure its name makes it that it runs from south to north: 2, 1 or 0. */
    int northward() {
        return LATITUDE.matcher(name).matches() ? 2 : name.equalsIgnoreCase("y") ? 1 : 0;
    }

    int eastward() {
        return LONGITUDE.matcher(name).matches() ? 2 : name.equalsIgnoreCase("x") ? 1 : 0;
    }

    long indexOf(long cell) {
        return cell / stride % whole;
    }

    private long placeOf(long cell) {
        return places.length == 0 ? indexOf(cell) : places[(int) indexOf(cell)];
    }

    /** Takes the label of each cell of the field in turn. */
    void label(long cell, String text) {
        if (cell % stride == 0 && cell / stride < whole && coordinates.length > 0 && placeOf(cell) >= 0) {
            coordinates[(int) placeOf(cell)] = Wording.isNumber(text) ? Double.parseDouble(text) : Double.NaN;
        }
    }

    /** Ends the labels. Coordinates serve only if they are distinct numbers. */
    void order() {
        if (eastward() == 2 && span(coordinates) <= 360) {
            // A region across Greenwich or the date line is one piece in one of the two conventions.
            narrow(degrees -> degrees < 0 ? degrees + 360 : degrees);
            narrow(degrees -> degrees >= 180 ? degrees - 360 : degrees);
        }
        // Adding zero makes -0 and 0 one coordinate.
        coordinates = DoubleStream.of(coordinates).map(x -> x + 0.0).toArray();
        double[] distinct = DoubleStream.of(coordinates)
                .filter(x -> Math.abs(x) < 1e300)
                .distinct()
                .sorted()
                .toArray();
        ascending = distinct.length == size && size > 1 ? distinct : new double[0];
    }

    private void narrow(DoubleUnaryOperator convention) {
        double[] turned = DoubleStream.of(coordinates).map(convention).toArray();
        if (span(turned) < span(coordinates) - 1e-3) {
            coordinates = turned;
        }
    }

    private static double span(double[] values) {
        return DoubleStream.of(values).max().orElse(0)
                - DoubleStream.of(values).min().orElse(0);
    }

    int blocks(long step) {
        return (int) Math.ceilDiv(size, step);
    }

    /** Which block of {@code step} neighbours a cell of the field is in. */
    int blockOf(long cell, long step) {
        long index = placeOf(cell);
        return (int)
                ((ascending.length == 0 ? index : Arrays.binarySearch(ascending, coordinates[(int) index])) / step);
    }

    /** Without coordinates and without a name that points north, the vertical axis is that of an image. */
    FieldMap.Axis drawn(long step, boolean vertical) {
        List<Double> edges = LongStream.rangeClosed(0, blocks(step))
                .mapToObj(block -> Figures.rounded(edge(Math.min(size, block * step)), 12))
                .toList();
        boolean positions = ascending.length == 0 || (ascending[0] == 0 && span(ascending) == size - 1.0);
        return new FieldMap.Axis(name, edges, vertical && positions && northward() == 0);
    }

    /** Halfway between a cell and the one before it. */
    private double edge(long index) {
        if (ascending.length == 0) {
            return index - 0.5;
        }
        int after = Math.clamp(index, 1, ascending.length - 1);
        double width = ascending[after] - ascending[after - 1];
        double edge = ascending[after] + (index - after - 0.5) * width;
        boolean degrees = northward() == 2 && ascending[0] >= -90 && ascending[ascending.length - 1] <= 90;
        return degrees ? Math.clamp(edge, -90, 90) : edge;
    }
}
