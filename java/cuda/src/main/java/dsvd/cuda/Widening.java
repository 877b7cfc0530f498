package dsvd.cuda;

import dsvd.compute.Batch;
import dsvd.matrix.tile.Encoding;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.TileShape;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import jcuda.Pointer;
import jcuda.driver.CUfunction;
import jcuda.driver.CUmodule;
import jcuda.driver.JCudaDriver;

/** Turns compact tiles into plain ones, by the kernels of {@code widen.c}. They are loaded when they are first needed. */
final class Widening {
    private static final int BLOCK_THREADS = 256;

    private final Stream stream;
    private final CUmodule module = new CUmodule();
    private final Map<Precision, CUfunction> kernels = new EnumMap<>(Precision.class);

    Widening(Stream stream) {
        this.stream = stream;
    }

    /** Gives {@code action} the rows of a batch as plain tiles of up to {@code mostRows}, each in turn at {@code room}. */
    void inPieces(Batch batch, long mostRows, long room, Consumer<Batch.Placed> action) {
        List<Batch.Placed> tiles = batch.tiles();
        for (int first = 0, end = 1; first < tiles.size(); first = end++) {
            Batch.Placed start = tiles.get(first);
            TileShape shape = start.shape();
            while (end < tiles.size()
                    && tiles.get(end).shape().rows() == shape.rows()
                    && tiles.get(end).address() == start.address() + (end - first) * shape.bytes()) {
                end++;
            }
            long rows = (long) (end - first) * shape.rows();
            for (long top = 0; top < rows; top += mostRows) {
                int count = (int) Math.min(mostRows, rows - top);
                TileShape plain = new TileShape(
                        Storage.DENSE,
                        shape.precision(),
                        shape.firstRow() + top,
                        count,
                        shape.cols(),
                        (long) count * shape.cols());
                launch(
                        shape,
                        start.address() + top / shape.rows() * shape.bytes(),
                        top % shape.rows(),
                        plain.entries(),
                        room);
                action.accept(new Batch.Placed(plain, room));
            }
        }
    }

    private void launch(TileShape shape, long tiles, long top, long entries, long to) {
        Encoding encoding = shape.encoding();
        long[] rows = {
            tiles,
            to,
            encoding.codes().number(),
            encoding.centring().number(),
            top,
            entries,
            shape.cols(),
            shape.rows(),
            shape.bytes(),
            shape.valueBytes() / shape.rows(),
            shape.parametersAt()
        };
        int blocks = Math.toIntExact(Math.ceilDiv(entries, BLOCK_THREADS));
        Status.driver(
                JCudaDriver.cuLaunchKernel(
                        kernel(shape.precision()),
                        blocks,
                        1,
                        1,
                        BLOCK_THREADS,
                        1,
                        1,
                        0,
                        stream.handle,
                        Pointer.to(Pointer.to(rows)),
                        null),
                "cuLaunchKernel");
    }

    private CUfunction kernel(Precision precision) {
        if (kernels.isEmpty()) {
            Status.driver(JCudaDriver.cuModuleLoadData(module, ptx()), "cuModuleLoadData");
        }
        return kernels.computeIfAbsent(precision, _ -> {
            CUfunction kernel = new CUfunction();
            Status.driver(JCudaDriver.cuModuleGetFunction(kernel, module, "widen_" + precision), "cuModuleGetFunction");
            return kernel;
        });
    }

    /** As a C string. */
    private static byte[] ptx() {
        try (InputStream text = Objects.requireNonNull(Widening.class.getResourceAsStream("widen.ptx"))) {
            byte[] bytes = text.readAllBytes();
            return Arrays.copyOf(bytes, bytes.length + 1);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    void destroy() {
        if (!kernels.isEmpty()) {
            Status.driver(JCudaDriver.cuModuleUnload(module), "cuModuleUnload");
        }
    }
}
