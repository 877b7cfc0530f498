package dsvd.compute.bench;

import dsvd.compute.Panel;
import dsvd.kernels.NativeFunction;
import java.lang.foreign.MemorySegment;
import java.util.Random;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** What all threads together can do at best: read memory, multiply large matrices, and update cache lines at random. */
@State(Scope.Benchmark)
public class Limits {

    private static final long MEMORY_BYTES = 1 << 30;
    private static final int SIDE = 2048;
    private static final int LINES = 1 << 14;
    private static final int ROUNDS = 64;

    private final int[] places = new Random(1).ints(1 << 16, 0, LINES).toArray();
    private MemorySegment memory;
    private Panel square;
    private Panel product;
    private float[][] lines;

    @Setup
    public void fill(Machine machine) {
        memory = machine.device.allocate(MEMORY_BYTES).segment().fill((byte) 1);
        square = Workload.panel(machine.device, machine.precision, SIDE, SIDE);
        product = Workload.panel(machine.device, machine.precision, SIDE, SIDE);
        lines = new float[machine.threads][8 * LINES];
    }

    @Benchmark
    public int memory(Machine machine, Cost cost) {
        long share = (MEMORY_BYTES / machine.threads) & -4096;
        cost.bytes += share * machine.threads;
        return IntStream.range(0, machine.threads)
                .parallel()
                .map(part -> read(memory.asSlice(part * share, share)))
                .sum();
    }

    /** Compares the two halves, which are equal, since one stream does not keep a core's prefetchers busy. */
    private static int read(MemorySegment part) {
        long half = part.byteSize() / 2;
        return (int) NativeFunction.standard("memcmp").call(part.address(), part.address() + half, half);
    }

    @Benchmark
    public void gemm(Machine machine, Cost cost) {
        machine.device.addProduct(square, false, square, false, product);
        cost.flops += 2L * SIDE * SIDE * SIDE;
    }

    @Benchmark
    public void cache(Machine machine, Cost cost) {
        IntStream.range(0, machine.threads).parallel().forEach(part -> {
            for (int round = 0; round < ROUNDS; round++) {
                visit(lines[part]);
            }
        });
        cost.visits += (long) machine.threads * ROUNDS * places.length;
    }

    private void visit(float[] own) {
        for (int place : places) {
            own[8 * place]++;
        }
    }
}
