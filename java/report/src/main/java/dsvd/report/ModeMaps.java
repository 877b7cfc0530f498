package dsvd.report;

import dsvd.matrix.Labels;
import dsvd.matrix.Npy;
import dsvd.matrix.result.Region;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import dsvd.report.page.Decimals;
import dsvd.report.page.FieldMap;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongUnaryOperator;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The first modes of a gridded field as maps. Of a field with more than two dimensions, each map is the slice that holds
 * the largest entry of its mode. A large grid is averaged in blocks.
 */
final class ModeMaps {
    private static final int MOST_MODES = 6;
    private static final int MOST_BLOCKS_A_SIDE = 480;

    private final Factor v;
    private final List<GridAxis> axes = new ArrayList<>();
    /** For each mode, the cell of its largest entry. */
    private final long[] peaks;

    private final Map<Long, List<String>> labelsOfPeaks = new HashMap<>();

    ModeMaps(Factor v, Extremes extremes, List<Long> grid) {
        this.v = v;
        this.peaks = extremes.components().stream()
                .limit(MOST_MODES)
                .mapToLong(entries -> entries.isEmpty() ? 0 : entries.getFirst().row())
                .map(row -> v.positions().applyAsLong(row))
                .toArray();
        Summary.Whole input = v.result().summary().input();
        if (grid.size() < 2
                || Collections.min(grid) < 1
                || grid.stream().mapToDouble(size -> size).reduce(1, (a, b) -> a * b) != (double) input.cols()) {
            throw Failure.badInput(v.result().folder().resolve(Summary.FILE) + " is damaged: a grid of " + grid
                    + " does not have " + input.cols() + " cells.");
        }
        Labels all = input.columnLabels();
        // The latitude and longitude of a curvilinear grid follow its dimensions.
        Labels labels = all != null
                        && (all.names().size() == grid.size()
                                || (all.axes() != null && all.names().size() > grid.size()))
                ? all
                : null;
        Region region = new Region(v.result().summary(), v.result().folder(), grid);
        long stride = input.cols();
        for (long size : grid) {
            stride /= size;
            String name =
                    labels == null ? "dim_" + (axes.size() + 1) : labels.names().get(axes.size());
            int axis = axes.size();
            axes.add(new GridAxis(
                    Wording.shortened(name), size, index -> region.has(axis, index), stride, labels != null));
        }
        if (labels != null) {
            readCoordinates(labels, input.cols());
        }
    }

    private void readCoordinates(Labels labels, long cells) {
        try (Labels.Reader reader = labels.open(v.result().folder())) {
            for (long cell = 0; cell < cells; cell++) {
                List<String> texts = reader.next();
                for (int axis = 0; axis < axes.size(); axis++) {
                    axes.get(axis).label(cell, texts.get(axis));
                }
                for (long peak : peaks) {
                    if (peak == cell) {
                        labelsOfPeaks.put(cell, texts);
                    }
                }
            }
        }
        axes.forEach(GridAxis::order);
    }

    List<FieldMap> maps(int mostCells) {
        List<GridAxis> others = new ArrayList<>(axes);
        GridAxis x = take(others, axis -> axis.eastward() - axis.northward());
        GridAxis y = take(others, GridAxis::northward);
        long step = 1;
        while ((long) x.blocks(stepOf(x, step)) * y.blocks(stepOf(y, step)) > mostCells) {
            step += 1 + step / 100;
        }
        long across = stepOf(x, step);
        long up = stepOf(y, step);
        int width = x.blocks(across);
        double[][] sums = new double[peaks.length][width * y.blocks(up)];
        int[][] counts = new int[peaks.length][sums[0].length];
        Npy npy = v.npy();
        LongUnaryOperator cells = v.positions();
        npy.forEachRow((row, block, first) -> {
            long cell = cells.applyAsLong(row);
            int place = y.blockOf(cell, up) * width + x.blockOf(cell, across);
            for (int mode = 0; mode < peaks.length; mode++) {
                if (agree(others, cell, peaks[mode])) {
                    sums[mode][place] += npy.precision().get(block, first + mode);
                    counts[mode][place]++;
                }
            }
        });
        double area = axes.stream().mapToDouble(GridAxis::size).reduce(1, (a, b) -> a * b);
        String caption = (across * up > 1 ? "Means of blocks of " + up + " × " + across + " cells. " : "")
                + (v.kept() == null || (double) npy.rows() == area ? "" : "Dropped cells are grey.");
        return IntStream.range(0, peaks.length)
                .mapToObj(mode -> new FieldMap(
                        v.result().named("Mode", mode),
                        (slice(others, peaks[mode]) + caption).strip(),
                        x.drawn(across, false),
                        y.drawn(up, true),
                        Decimals.of(means(sums[mode], counts[mode]))))
                .toList();
    }

    /** Removes the axis that fits best. Among equals it is the last that has more than one cell. */
    private static GridAxis take(List<GridAxis> axes, ToIntFunction<GridAxis> fit) {
        GridAxis best = Collections.max(
                axes,
                Comparator.comparing((GridAxis axis) -> axis.size() > 1)
                        .thenComparingInt(fit)
                        .thenComparingInt(axes::indexOf));
        axes.remove(best);
        return best;
    }

    private static long stepOf(GridAxis axis, long step) {
        return Math.clamp(step, Math.ceilDiv(axis.size(), MOST_BLOCKS_A_SIDE), axis.size());
    }

    private static boolean agree(List<GridAxis> axes, long cell, long other) {
        for (GridAxis axis : axes) {
            if (axis.indexOf(cell) != axis.indexOf(other)) {
                return false;
            }
        }
        return true;
    }

    /** NaN where a block has no cell. */
    private static double[] means(double[] sums, int[] counts) {
        return IntStream.range(0, sums.length)
                .mapToDouble(i -> sums[i] / counts[i])
                .toArray();
    }

    private String slice(List<GridAxis> others, long peak) {
        List<String> labels = labelsOfPeaks.get(peak);
        String place = others.stream()
                .filter(axis -> axis.size() > 1)
                .map(axis -> axis.name() + " "
                        + (labels == null ? axis.indexOf(peak) : Wording.shortened(labels.get(axes.indexOf(axis)))))
                .collect(Collectors.joining(", "));
        return place.isEmpty() ? "" : "At " + place + ", where this mode peaks. ";
    }
}
