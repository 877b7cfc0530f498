package dsvd.steps.svd.doctor;

import static dsvd.matrix.runtime.ByteSize.MB;
import static dsvd.matrix.tile.Precision.FLOAT32;

import dsvd.compute.Allocation;
import dsvd.compute.Collectives;
import dsvd.compute.Device;
import dsvd.compute.Lanes;
import dsvd.compute.Panel;
import dsvd.kernels.NativeFunction;
import dsvd.matrix.file.FileRange;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Figures;
import dsvd.solver.Resources;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.SplittableRandom;

/** Measures the rates of the cost model. All ranks do so at once, since in a run they share memory, disk and network too. */
record SpeedProbe(Resources resources, Collectives ranks) {
    /** Each rate is the best of so many rounds, the first of which also warms up. */
    private static final int ROUNDS = 4;

    private static final long HOST_BYTES = 32 * MB;
    private static final int FILE_PIECES = 4;
    /** From {@code fcntl.h} on Linux. */
    private static final int POSIX_FADV_DONTNEED = 4;

    Diagnosis.Speeds measure() {
        Device device = resources.device();
        boolean shared = device.footprint().sharesHostMemory();
        boolean simulated = device.identity().testDouble();
        // Well past any cache, where the budget allows.
        long wanted = simulated ? 4 * MB : 512 * MB;
        long bytes = ranks.min(Math.clamp((shared ? resources.memory() : resources.deviceMemory()) / 8, MB, wanted));
        long crossing = Math.min(bytes, HOST_BYTES);
        try (Allocation first = device.allocate(bytes);
                Allocation second = device.allocate(bytes);
                Allocation host = device.allocateHost(crossing)) {
            SplittableRandom random = new SplittableRandom(0);
            MemorySegment values = host.segment();
            // Not zeros, which a disk may compress and a GPU multiplies at less power.
            for (long i = 0; i < crossing / Float.BYTES; i++) {
                values.setAtIndex(ValueLayout.JAVA_FLOAT, i, random.nextFloat());
            }
            Panel from = first.panel(FLOAT32, bytes / Float.BYTES, 1);
            Panel to = second.panel(FLOAT32, from.rows(), 1);
            Panel source = host.panel(FLOAT32, crossing / Float.BYTES, 1);
            for (long row = 0; row < from.rows(); row += source.rows()) {
                long count = Math.min(source.rows(), from.rows() - row);
                device.copy(source.rows(0, count), from.rows(row, count));
            }
            // Copying a value back waits for all that a GPU has queued.
            Runnable settle = () -> device.copy(to.rows(0, 1), source.rows(0, 1));
            double memory = rate(2.0 * bytes, () -> device.copy(from, to), settle);
            int side = (int) Math.min(
                    simulated ? 256 : shared && resources.threads() < 8 ? 1024 : 4096, Math.sqrt((double) from.rows()));
            Panel square = from.reshape(side, side);
            double flops = rate(
                    2.0 * side * side * side,
                    () -> device.addProduct(square, true, square, false, to.reshape(side, side)),
                    settle);
            return new Diagnosis.Speeds(
                    device.identity().kind(),
                    simulated,
                    flops,
                    memory,
                    shared ? null : bus(host, second),
                    disk(host),
                    ranks.size() == 1 ? null : network(from.rows(0, source.rows()), to));
        }
    }

    private double bus(Allocation from, Allocation to) {
        try (Lanes lanes = resources.device().lanes(1)) {
            return rate(
                    (double) from.bytes(),
                    () -> lanes.upload(0, from.segment(), to.address()),
                    () -> lanes.awaitUpload(0));
        }
    }

    /** An all-reduce as a pass makes it, in two halves. */
    private double network(Panel some, Panel room) {
        Panel mine = room.rows(0, some.rows() / ranks.size());
        Panel all = some.rows(0, mine.rows() * ranks.size());
        return rate(
                2.0 * (double) mine.bytes() * (ranks.size() - 1),
                () -> ranks.reduceScatter(all, mine),
                () -> ranks.allGather(mine, all));
    }

    private double disk(Allocation content) {
        Path file = resources.scratch().get().resolve("probe");
        ByteBuffer buffer = content.segment().asByteBuffer();
        try {
            try (FileChannel out = FileChannel.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
                for (int piece = 0; piece < FILE_PIECES; piece++) {
                    FileRange.write(out, piece * content.segment().byteSize(), content.segment());
                }
                out.force(false);
            }
            dropFromCache(file);
            ranks.barrier();
            long start = System.nanoTime();
            long bytes = 0;
            try (FileChannel in = FileChannel.open(file)) {
                for (int read = 0; read >= 0; read = in.read(buffer.clear())) {
                    bytes += read;
                }
            }
            double rate = slowest((double) bytes, System.nanoTime() - start);
            Files.delete(file);
            return rate;
        } catch (IOException e) {
            throw Failure.of(file, e);
        }
    }

    private static void dropFromCache(Path file) {
        if (System.getProperty("os.name").equals("Linux")) {
            try (Arena arena = Arena.ofConfined()) {
                int descriptor = (int) NativeFunction.standard("open")
                        .call(arena.allocateFrom(file.toString()).address(), 0);
                NativeFunction.standard("posix_fadvise").call(descriptor, 0, 0, POSIX_FADV_DONTNEED);
                NativeFunction.standard("close").call(descriptor);
            }
        }
    }

    private double rate(double amount, Runnable start, Runnable finish) {
        long best = Long.MAX_VALUE;
        for (int round = 0; round < ROUNDS; round++) {
            ranks.barrier();
            long began = System.nanoTime();
            start.run();
            finish.run();
            best = Math.min(best, System.nanoTime() - began);
        }
        return slowest(amount, best);
    }

    /** In billions a second. */
    private double slowest(double amount, long nanos) {
        return Figures.rounded(amount / (double) Math.max(1, ranks.max(nanos)), 3);
    }
}
