package dsvd.validate;

import dsvd.formats.Input;
import dsvd.formats.array.ArrayTree;
import dsvd.formats.array.Block;
import dsvd.formats.array.StoredArray;
import dsvd.formats.netcdf.ClassicFile;
import dsvd.formats.result.NetcdfResult;
import dsvd.matrix.Npy;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleConsumer;
import java.util.stream.LongStream;

/** Reads a result's NetCDF file as an input would be read, and sets its values against the factors. */
record NetcdfCheck(Summary summary, Path folder) {
    private static final int STEP = 1 << 14;

    boolean agrees() {
        Summary.Values values = summary.values();
        try (ArrayTree file = ClassicFile.open(new Input(folder.resolve(NetcdfResult.FILE)))) {
            return holds(file, "singular_values", values.singularValues())
                    && holds(file, "explained_variance_ratio", values.explainedVarianceRatio())
                    && (values.explainedVariance() == null
                            || holds(file, "explained_variance", values.explainedVariance()))
                    && holds(file, "scores", "U", true)
                    && holds(file, "modes", "V", false);
        } catch (IOException | Failure _) {
            return false;
        }
    }

    private static boolean holds(ArrayTree file, String name, List<Double> wanted) throws IOException {
        List<Double> found = new ArrayList<>();
        forEach(file, name, found::add);
        return found.equals(wanted);
    }

    /** Each component is compared by a sum with weights that depend on the row. A cell that was left out is NaN, and has no row. */
    private boolean holds(ArrayTree file, String name, String factor, boolean scores) throws IOException {
        int k = summary.k();
        long[] sums = new long[k];
        long rows = scores ? summary.rows() : summary.cols();
        try (Npy npy = Npy.open(folder.resolve(factor + ".npy"))) {
            npy.forEachRow((row, block, first) -> {
                for (int mode = 0; mode < k; mode++) {
                    double value = npy.precision().get(block, first + mode)
                            * (scores ? summary.values().singularValues().get(mode) : 1);
                    sums[mode] += ParquetTable.weighed(
                            Double.doubleToLongBits(npy.precision().round(value)), row);
                }
            });
        }
        long[] seen = {0};
        forEach(file, name, value -> {
            if (!Double.isNaN(value)) {
                long at = seen[0]++;
                sums[(int) ((scores ? at : at / rows) % k)] -=
                        ParquetTable.weighed(Double.doubleToLongBits(value), scores ? at / k : at % rows);
            }
        });
        return seen[0] == rows * k && LongStream.of(sums).allMatch(sum -> sum == 0);
    }

    private static void forEach(ArrayTree file, String name, DoubleConsumer action) throws IOException {
        if (!(file.root().child(name) instanceof StoredArray array)
                || array.type().kind() != 'f') {
            throw new IOException("it has no " + name);
        }
        StoredArray.Reader reader = array.open();
        int bytes = array.type().bytes();
        for (long first = 0; first < array.size(); first += STEP) {
            int count = (int) Math.min(STEP, array.size() - first);
            ByteBuffer block =
                    ByteBuffer.allocate(count * bytes).order(array.type().order());
            reader.read(Block.range(first, count), MemorySegment.ofBuffer(block));
            for (int at = 0; at < count; at++) {
                action.accept(bytes == Float.BYTES ? block.getFloat() : block.getDouble());
            }
        }
    }
}
