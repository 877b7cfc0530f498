package dsvd.compute.bench;

import dsvd.compute.Panel;
import dsvd.compute.Products;
import dsvd.matrix.tile.Storage;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** The fused pass {@code Z = Aᵀ(A·X)} over a matrix in memory. */
@State(Scope.Benchmark)
public class Passes {
    @Param({"dense", "zipf", "flat"})
    public String workload;

    @Param("8")
    public int columns;

    @Param("1")
    public double scale;

    @Param("false")
    public boolean lean;

    private Workload matrix;
    private Products products;
    private Panel x;
    private Panel z;

    @Setup
    public void fill(Machine machine) {
        matrix = Workload.of(workload, scale, machine.device, machine.precision);
        x = Workload.panel(machine.device, machine.precision, matrix.width(), columns);
        z = Workload.panel(machine.device, machine.precision, matrix.width(), columns);
        products = machine.device.products(new Products.Size(
                matrix.storage(),
                machine.precision,
                matrix.width(),
                columns,
                matrix.batch().rows(),
                lean));
    }

    @Benchmark
    public void pass(Machine machine, Cost cost) {
        products.begin(x, z);
        products.addNormal(matrix.batch(), null);
        products.finish();
        cost.bytes += matrix.bytes();
        cost.flops += 4 * matrix.entries() * columns;
        if (matrix.storage() == Storage.SPARSE) {
            cost.visits += 2 * matrix.entries() * Math.ceilDiv(columns * machine.precision.bytes(), 32);
        }
    }
}
