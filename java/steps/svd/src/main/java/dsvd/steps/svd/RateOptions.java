package dsvd.steps.svd;

import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import dsvd.solver.plan.Rates;
import dsvd.steps.svd.doctor.Diagnosis;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The speeds of one rank from which {@code plan} estimates times, as a picocli mixin. */
final class RateOptions {
    @Option(
            names = "--rates",
            paramLabel = "FILE",
            description = "The rates that dsvd doctor --json has measured. The options below override them.")
    @Nullable
    Path file;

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

    /** {@code device} is {@code cpu} or {@code gpu}. */
    Rates over(Rates assumed, String device, Progress progress) {
        Rates defaults = file == null ? assumed : measured(file, assumed, device, progress);
        return new Rates(
                rate("--gflops", flops, defaults.flops()),
                rate("--memory-bandwidth", memory, defaults.memory()),
                rate("--bus-bandwidth", bus, defaults.bus()),
                rate("--disk-bandwidth", disk, defaults.disk()),
                rate("--network-bandwidth", network, defaults.network()));
    }

    private static Rates measured(Path file, Rates assumed, String device, Progress progress) {
        Diagnosis.Speeds found = Diagnosis.read(file).rates();
        if (found == null) {
            throw Failure.badInput(file + " holds no rates: dsvd doctor stopped at a fault before it measured them.");
        }
        if (!found.device().equals(device)) {
            throw Failure.badInput(file + " holds the rates of a " + found.device() + ", and this plan is for a "
                    + device + ". Run dsvd doctor --device " + device
                    + "; a plan is for a gpu when it has --device-memory.");
        }
        if (found.testDouble()) {
            progress.warn(file + " holds the rates of the CUDA test double, which say nothing of a GPU.");
        }
        return new Rates(
                rate(file + ": gflops", found.gflops(), assumed.flops()),
                rate(file + ": memory_bandwidth", found.memoryBandwidth(), assumed.memory()),
                rate(file + ": bus_bandwidth", found.busBandwidth(), assumed.bus()),
                rate(file + ": disk_bandwidth", found.diskBandwidth(), assumed.disk()),
                rate(file + ": network_bandwidth", found.networkBandwidth(), assumed.network()));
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
