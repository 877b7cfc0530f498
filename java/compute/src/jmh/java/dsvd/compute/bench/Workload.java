package dsvd.compute.bench;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import dsvd.compute.Allocation;
import dsvd.compute.Batch;
import dsvd.compute.Device;
import dsvd.compute.Panel;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/** A matrix in memory with the shape and the pattern of a benchmark workload. Its values do not matter to a kernel. */
public record Workload(Batch batch, Storage storage, int width) {
    private static final int TILE_BYTES = 4 << 20;

    /** One of {@code dense}, {@code narrow}, {@code wide}, {@code zipf} and {@code flat}, with its rows times {@code scale}. */
    public static Workload of(String name, double scale, Device device, Precision precision) {
        return switch (name) {
            case "dense" -> dense((int) (scale * 65_536), 4096, device, precision);
            case "narrow" -> dense((int) (scale * 4_000_000), 30, device, precision);
            case "wide" -> dense((int) (scale * 2048), 100_000, device, precision);
            case "zipf" -> sparse((int) (scale * 1_000_000), 200_000, 24, 0.4, 0.8, device, precision);
            case "flat" -> sparse((int) (scale * 262_144), 262_144, 33.5, 0, 0, device, precision);
            default -> throw new IllegalArgumentException(name);
        };
    }

    public long entries() {
        return batch.tiles().stream().mapToLong(tile -> tile.shape().entries()).sum();
    }

    public long bytes() {
        return batch.tiles().stream().mapToLong(tile -> tile.shape().bytes()).sum();
    }

    /** A panel of numbers that are neither zero nor subnormal. */
    public static Panel panel(Device device, Precision precision, long rows, int cols) {
        Panel panel = device.allocate(rows * cols * precision.bytes()).panel(precision, rows, cols);
        fill(panel.segment(), precision);
        return panel;
    }

    private static void fill(MemorySegment values, Precision precision) {
        long count = Math.min(1021, values.byteSize() / precision.bytes());
        for (int i = 0; i < count; i++) {
            precision.set(values, i, Math.sin(i + 1));
        }
        for (long done = count * precision.bytes(); done < values.byteSize(); done *= 2) {
            MemorySegment.copy(values, 0, values, done, Math.min(done, values.byteSize() - done));
        }
    }

    private static Workload dense(int rows, int width, Device device, Precision precision) {
        int most = Math.clamp(TILE_BYTES / width / precision.bytes(), 1, TileShape.MAX_ROWS);
        List<Batch.Placed> tiles = new ArrayList<>();
        for (int first = 0; first < rows; first += most) {
            int count = Math.min(most, rows - first);
            TileShape shape = new TileShape(Storage.DENSE, precision, first, count, width, (long) count * width);
            tiles.add(new Batch.Placed(
                    shape, panel(device, precision, width, count).address()));
        }
        return new Workload(new Batch(tiles), Storage.DENSE, width);
    }

    /** Rows and columns are drawn with weights that fall as a power of their shuffled rank. */
    private static Workload sparse(
            int rows,
            int width,
            double perRow,
            double rowPower,
            double columnPower,
            Device device,
            Precision precision) {
        SplittableRandom random = new SplittableRandom(1);
        List<Batch.Placed> tiles = new ArrayList<>();
        for (int first = 0; first < rows; first += TileShape.MAX_ROWS) {
            int[][] columns = new int[Math.min(TileShape.MAX_ROWS, rows - first)][];
            long entries = 0;
            for (int row = 0; row < columns.length; row++) {
                double mean = perRow * (1 - rowPower) * Math.pow(random.nextDouble(1.0 / rows, 1), -rowPower);
                int[] drawn = new int[(int) Math.max(0, Math.round(random.nextGaussian(mean, Math.sqrt(mean))))];
                for (int i = 0; i < drawn.length; i++) {
                    double low = Math.pow(0.5 / width, 1 - columnPower);
                    long rank = (long) (width * Math.pow(random.nextDouble(low, 1), 1 / (1 - columnPower)));
                    drawn[i] = (int) (rank * 2_654_435_761L % width);
                }
                columns[row] = distinct(drawn);
                entries += columns[row].length;
            }
            TileShape shape = new TileShape(Storage.SPARSE, precision, first, columns.length, width, entries);
            Allocation block = device.allocate(shape.bytes());
            write(columns, new Tile(shape, block.segment()));
            tiles.add(new Batch.Placed(shape, block.address()));
        }
        return new Workload(new Batch(tiles), Storage.SPARSE, width);
    }

    private static int[] distinct(int[] drawn) {
        Arrays.sort(drawn);
        int count = 0;
        for (int column : drawn) {
            if (count == 0 || drawn[count - 1] != column) {
                drawn[count++] = column;
            }
        }
        return Arrays.copyOf(drawn, count);
    }

    private static void write(int[][] columns, Tile tile) {
        int entry = 0;
        for (int row = 0; row < columns.length; row++) {
            tile.offsets().setAtIndex(JAVA_INT, row, entry);
            MemorySegment.copy(columns[row], 0, tile.indices(), JAVA_INT, 4L * entry, columns[row].length);
            entry += columns[row].length;
        }
        tile.offsets().setAtIndex(JAVA_INT, columns.length, entry);
        fill(tile.values(), tile.shape().precision());
    }
}
