package dsvd.steps.svd;

import dsvd.job.DeviceOptions;
import dsvd.matrix.runtime.Failure;
import dsvd.steps.cli.HelpGroup;
import dsvd.steps.cli.SizeConverter;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What to compute on, as a picocli mixin. */
@HelpGroup(HelpGroup.Title.RESOURCES)
final class HardwareOptions {

    @Option(
            names = "--device",
            paramLabel = "DEVICE",
            description = "auto, cpu or gpu. Default: auto, which takes a GPU if there is a usable one.")
    DeviceOptions.DeviceKind device = DeviceOptions.DeviceKind.AUTO;

    @Option(
            names = "--device-memory",
            paramLabel = "SIZE",
            converter = SizeConverter.class,
            description = "Bound on the GPU memory of each rank. Default: what is free.")
    @Nullable
    Long deviceMemory;

    @HelpGroup(HelpGroup.Title.EXPERIMENTS)
    @Option(
            names = "--tf32",
            description = "Iterate on tensor cores. The residual pass still measures at full precision.")
    boolean tf32;

    @Option(
            names = "--ranks",
            paramLabel = "N",
            description = "The number of ranks that mpirun or srun must have started. Default: however many it did.")
    @Nullable
    Integer ranks;

    @Option(
            names = "--timeout",
            paramLabel = "SECONDS",
            description = "How long a rank waits for others that are not at work, before it exits 75. Default: 1800.")
    double timeoutSeconds = 1800;

    DeviceOptions options() {
        if (Double.isNaN(timeoutSeconds) || timeoutSeconds <= 0) {
            throw Failure.badInput("--timeout is " + timeoutSeconds + ". It must be above 0.");
        }
        return new DeviceOptions(
                device, deviceMemory, tf32, Duration.ofMillis((long) Math.ceil(Math.min(timeoutSeconds, 1e9) * 1000)));
    }
}
