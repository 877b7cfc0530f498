package dsvd.compute.bench;

import dsvd.compute.Device;
import dsvd.compute.cpu.CpuDevice;
import dsvd.matrix.tile.Precision;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** The device of a benchmark. Each has a JVM of its own, so nothing is freed. */
@State(Scope.Benchmark)
public class Machine {
    @Param("2")
    public int threads;

    @Param("FLOAT32")
    public Precision precision;

    Device device;

    @Setup
    public void open() {
        device = new CpuDevice(threads);
    }
}
