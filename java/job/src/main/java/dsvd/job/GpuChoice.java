package dsvd.job;

import dsvd.compute.Launch;
import dsvd.cuda.CudaDevice;
import dsvd.cuda.CudaFootprint;
import dsvd.cuda.Gpus;
import dsvd.cuda.InfiniBand;
import dsvd.cuda.NcclCommunicator;
import dsvd.cuda.Toolkit;
import dsvd.kernels.NativeLibrary;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Host;
import dsvd.matrix.runtime.Progress;
import java.nio.file.Path;
import java.util.Optional;

/** Decides whether this rank computes on a GPU, and on which. */
final class GpuChoice {
    /** The host memory that {@code auto} wants left for batches once the GPU's libraries have theirs. */
    private static final long LEAST_SPARE_BYTES = 128 * ByteSize.MB;

    private GpuChoice() {}

    /** The open GPU, or nothing for the CPU. {@code memory} is this rank's budget on the host. */
    static Optional<CudaDevice> open(
            DeviceOptions options, Launch launch, int threads, long memory, Progress progress) {
        return switch (options.device()) {
            case CPU -> Optional.empty();
            case GPU -> Optional.of(demand(options, launch, threads, progress));
            case AUTO -> prefer(options, launch, threads, memory, progress);
        };
    }

    private static CudaDevice demand(DeviceOptions options, Launch launch, int threads, Progress progress) {
        return switch (Gpus.find(launch.ranks() > 1)) {
            case Gpus.Usable gpus -> take(gpus, options, launch, threads, progress);
            case Gpus.Missing(String reason, String cure, boolean _) ->
                throw Failure.noResources(
                        "--device gpu cannot be used: " + reason + ". " + cure + " Or use --device cpu.");
        };
    }

    private static Optional<CudaDevice> prefer(
            DeviceOptions options, Launch launch, int threads, long memory, Progress progress) {
        long least = Host.RUNTIME_BYTES
                + CudaFootprint.within(options.deviceMemory()).hostBytes()
                + LEAST_SPARE_BYTES
                + (launch.ranks() > 1 ? NcclCommunicator.HOST_BYTES : 0);
        // Asked first, because only looking for a GPU loads libraries that would break a small budget.
        if (memory < least) {
            return cpu("a GPU is considered only from --memory " + ByteSize.atLeast(least), progress);
        }
        return switch (Gpus.find(launch.ranks() > 1)) {
            case Gpus.Missing missing
            when missing.installed() -> passOver(missing.reason() + ". " + missing.cure(), progress);
            case Gpus.Missing missing -> cpu(missing.reason(), progress);
            case Gpus.Usable(int count, Toolkit _)
            when count < launch.localRanks() && !launcherBindsGpus() ->
                passOver(
                        "this node has " + launch.localRanks() + " ranks and GPUs for " + count
                                + ". Start one rank for each GPU.",
                        progress);
            case Gpus.Usable gpus -> {
                try {
                    yield Optional.of(take(gpus, options, launch, threads, progress));
                } catch (Failure refusal) {
                    // One of several ranks cannot change its mind alone: the others would wait for it in NCCL.
                    if (launch.ranks() > 1) {
                        throw refusal;
                    }
                    yield passOver(String.valueOf(refusal.getMessage()), progress);
                }
            }
        };
    }

    private static CudaDevice take(
            Gpus.Usable gpus, DeviceOptions options, Launch launch, int threads, Progress progress) {
        if (gpus.count() < launch.localRanks() && launcherBindsGpus()) {
            progress.warn(
                    "SLURM shows each rank only its own GPU, so NCCL may fail to reach the others on the node, or be slow."
                            + " Ask for --gpus-per-node in place of --gpus-per-task or --gpu-bind.");
        }
        if (launch.ranks() > launch.localRanks()) {
            InfiniBand.obstacle(
                            Path.of("/"),
                            () -> NativeLibrary.find("libibverbs.so.1").isPresent())
                    .ifPresent(progress::warn);
        }
        CudaDevice gpu = new CudaDevice(
                gpus.ordinalFor(launch.localRank()),
                new CudaDevice.Setup(
                        gpus.toolkit(), CudaFootprint.within(options.deviceMemory()), options.tf32(), threads));
        try {
            gpu.warmUp();
            return gpu;
        } catch (RuntimeException e) {
            try (gpu) {
                throw e;
            }
        }
    }

    private static boolean launcherBindsGpus() {
        return System.getenv("SLURM_GPUS_PER_TASK") != null
                || System.getenv("SLURM_GPU_BIND") != null
                || System.getenv().getOrDefault("SLURM_TRES_PER_TASK", "").contains("gpu");
    }

    /** For a GPU that is there and goes unused, which {@code --quiet} must not hide. */
    private static Optional<CudaDevice> passOver(String why, Progress progress) {
        progress.warn("using the CPU, though there is a GPU: " + why);
        return Optional.empty();
    }

    private static Optional<CudaDevice> cpu(String reason, Progress progress) {
        progress.note("using the CPU: " + reason);
        return Optional.empty();
    }
}
