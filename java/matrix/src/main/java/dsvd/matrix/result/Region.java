package dsvd.matrix.result;

import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.transform.Select;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/** The part of a result's grid that {@code --select} has chosen from: along each dimension, the indices at which it chose any cell. */
public final class Region {
    private final List<Long> grid;
    /** None where the region is the whole grid. */
    private final List<BitSet> indices = new ArrayList<>();

    public Region(Summary summary, Path folder, List<Long> grid) {
        this.grid = grid;
        if (summary.transform().only(Select.class).stream().anyMatch(step -> step.columns() != null)) {
            grid.forEach(_ -> indices.add(new BitSet()));
            Path mask = folder.resolve(Select.fileOf(Side.COLUMNS));
            Masks.read(mask, summary.input().cols()).stream().forEach(cell -> {
                for (int axis = 0; axis < grid.size(); axis++) {
                    indices.get(axis).set((int) indexOf(cell, axis));
                }
            });
        }
    }

    private long indexOf(long cell, int axis) {
        long rest = cell;
        for (int later = grid.size() - 1; later > axis; later--) {
            rest /= grid.get(later);
        }
        return rest % grid.get(axis);
    }

    public long size(int axis) {
        return indices.isEmpty() ? grid.get(axis) : indices.get(axis).cardinality();
    }

    public boolean has(int axis, long index) {
        return indices.isEmpty() || indices.get(axis).get((int) index);
    }

    public boolean has(long cell) {
        for (int axis = 0; axis < indices.size(); axis++) {
            if (!has(axis, indexOf(cell, axis))) {
                return false;
            }
        }
        return true;
    }
}
