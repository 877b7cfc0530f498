package dsvd.solver.plan;

/**
 * The speeds of one rank, each per second.
 *
 * @param flops of dense float32 products; float64 is taken to run at half of it
 * @param memory bytes from the device's memory
 * @param bus bytes from the host to the device
 * @param disk bytes from the disk
 * @param network bytes to another rank
 */
public record Rates(double flops, double memory, double bus, double disk, double network) {
    /** Round figures for a recent x86 server. The planner needs only their proportions. */
    public static Rates cpu(int threads) {
        return new Rates(110e9 * threads, Math.min(20e9 * threads, 150e9), 25e9, 2e9, 10e9);
    }

    /** The data sheet of an A100 on PCIe 4. */
    public static Rates gpu() {
        return new Rates(19.5e12, 1555e9, 25e9, 2e9, 10e9);
    }

    public double of(Placement place) {
        return switch (place) {
            case DEVICE -> memory;
            case HOST -> bus;
            case DISK -> disk;
        };
    }
}
