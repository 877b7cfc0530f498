package dsvd.steps.svd;

import dsvd.matrix.Failure;
import dsvd.solver.plan.Rates;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The speeds of one rank from which {@code plan} estimates times, as a picocli mixin. */
final class RateOptions {
    @Option(names = "--gflops", paramLabel = "RATE", description = "Dense float32 GFLOP/s of one rank.")
    @Nullable
    Double flops;

    @Option(
            names = "--memory-bandwidth",
            paramLabel = "RATE",
            description = "GB/s from the memory that it computes in.")
    @Nullable
    Double memory;

    @Option(names = "--bus-bandwidth", paramLabel = "RATE", description = "GB/s from the host to its GPU.")
    @Nullable
    Double bus;

    @Option(names = "--disk-bandwidth", paramLabel = "RATE", description = "GB/s from its disk.")
    @Nullable
    Double disk;

    @Option(names = "--network-bandwidth", paramLabel = "RATE", description = "GB/s to another rank.")
    @Nullable
    Double network;

    Rates over(Rates defaults) {
        return new Rates(
                rate("--gflops", flops, defaults.flops()),
                rate("--memory-bandwidth", memory, defaults.memory()),
                rate("--bus-bandwidth", bus, defaults.bus()),
                rate("--disk-bandwidth", disk, defaults.disk()),
                rate("--network-bandwidth", network, defaults.network()));
    }

    private static double rate(String flag, @Nullable Double billions, double otherwise) {
        if (billions == null) {
            return otherwise;
        }
        if (billions.isNaN() || billions < 1e-6 || billions > 1e9) {
            throw Failure.badInput(flag + " is " + billions + ". It must be from 1e-6 to 1e9.");
        }
        return billions * 1e9;
    }
}
