package dsvd.solver.stream;

import dsvd.compute.Batch;
import dsvd.matrix.tile.TileShape;
import java.util.ArrayList;
import java.util.List;

/** The consecutive tiles of a source that make one batch. */
public record BatchSpec(int firstTile, List<TileShape> shapes) {
    /** As few groups as keep to both limits, which are at least those of any one tile. */
    public static List<BatchSpec> within(List<TileShape> tiles, long mostBytes, long mostRows) {
        List<BatchSpec> groups = new ArrayList<>();
        for (int first = 0, end = 0; first < tiles.size(); first = end) {
            long bytes = tiles.get(end++).bytes();
            while (end < tiles.size()
                    && bytes + tiles.get(end).bytes() <= mostBytes
                    && tiles.get(end).endRow() - tiles.get(first).firstRow() <= mostRows) {
                bytes += tiles.get(end++).bytes();
            }
            groups.add(new BatchSpec(first, tiles.subList(first, end)));
        }
        return groups;
    }

    /** {@code count} groups of nearly as many tiles each. Some are empty if there are fewer tiles. */
    public static List<BatchSpec> evenly(List<TileShape> tiles, int count) {
        List<BatchSpec> groups = new ArrayList<>();
        for (long group = 0; group < count; group++) {
            int first = (int) (tiles.size() * group / count);
            groups.add(new BatchSpec(first, tiles.subList(first, (int) (tiles.size() * (group + 1) / count))));
        }
        return groups;
    }

    public long bytes() {
        long bytes = 0;
        for (TileShape shape : shapes) {
            bytes += shape.bytes();
        }
        return bytes;
    }

    public long rows() {
        return shapes.isEmpty()
                ? 0
                : shapes.getLast().endRow() - shapes.getFirst().firstRow();
    }

    /** The batch of these tiles, laid one after another from {@code address}. */
    Batch at(long address) {
        List<Batch.Placed> placed = new ArrayList<>(shapes.size());
        long next = address;
        for (TileShape shape : shapes) {
            placed.add(new Batch.Placed(shape, next));
            next += shape.bytes();
        }
        return new Batch(placed);
    }
}
