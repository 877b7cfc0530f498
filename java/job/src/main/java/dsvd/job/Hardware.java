package dsvd.job;

import dsvd.compute.Communicator;
import dsvd.compute.Device;
import dsvd.compute.Launch;
import dsvd.compute.OpenBlas;
import dsvd.compute.cpu.CpuDevice;
import dsvd.compute.mpi.MpiCommunicator;
import dsvd.cuda.CudaDevice;
import dsvd.cuda.CudaFootprint;
import dsvd.cuda.NcclCommunicator;
import dsvd.matrix.file.Remote;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Host;
import dsvd.matrix.runtime.Progress;
import dsvd.solver.Resources;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.function.Supplier;

/**
 * The device and the communicator of this rank.
 *
 * @param deviceMemory the budget of a device with memory of its own
 * @param hostBytes the host memory that the communicator takes, and what the libraries of a GPU take past their allowance
 */
public record Hardware(Device device, Communicator communicator, long deviceMemory, long hostBytes)
        implements AutoCloseable {
    /** {@code out} is the result, beside which the ranks of a GPU job find each other. */
    public static Hardware open(
            DeviceOptions options, Launch launch, int threads, long memory, Path out, Progress progress) {
        OpenBlas.require();
        Duration timeout = options.timeout();
        long before = Host.peakMemory();
        return GpuChoice.open(options, launch, threads, memory, progress)
                .map(gpu -> onGpu(gpu, options, launch, out, before, progress))
                .orElseGet(() -> onCpu(new CpuDevice(threads), launch, timeout));
    }

    private static Hardware onCpu(Device device, Launch launch, Duration timeout) {
        return launch.ranks() == 1
                ? new Hardware(device, Communicator.alone(device), 0, 0)
                : new Hardware(device, new MpiCommunicator(launch, timeout), 0, MpiCommunicator.HOST_BYTES);
    }

    /** {@code start} is the host memory that the process had before it looked for a GPU. */
    private static Hardware onGpu(
            CudaDevice gpu, DeviceOptions options, Launch launch, Path out, long start, Progress progress) {
        try {
            long before = Host.peakMemory();
            Communicator ranks = launch.ranks() == 1
                    ? Communicator.alone(gpu)
                    : new NcclCommunicator(
                            gpu, launch.rank(), launch.ranks(), meetingPlace(out, launch), options.timeout());
            // Both sides are measured only after a collective, since NCCL takes memory of its own.
            ranks.allReduce(new long[1], Communicator.Reduction.SUM);
            long available = gpu.availableBytes();
            long budget = Math.min(available, Objects.requireNonNullElse(options.deviceMemory(), available));
            progress.note("using " + (launch.ranks() == 1 ? "the GPU" : launch.ranks() + " GPUs") + ": "
                    + gpu.identity().name() + " with " + gpu.toolkit() + ", up to " + ByteSize.format((double) budget)
                    + (budget == available ? ", which is what is free" : ""));
            long hostBytes = CudaFootprint.excessBytes(before - start)
                    + (launch.ranks() == 1 ? 0 : Math.max(NcclCommunicator.HOST_BYTES, Host.peakMemory() - before));
            return new Hardware(gpu, ranks, budget, hostBytes);
        } catch (RuntimeException e) {
            try (gpu) {
                throw e;
            }
        }
    }

    /** A hidden folder beside the result, or in it where only the result's own folder is ours, as a mounted one is. */
    private static Path meetingPlace(Path out, Launch launch) {
        Path result = Remote.placeFor(out).toAbsolutePath().normalize();
        Path parent = Objects.requireNonNullElse(result.getParent(), result);
        String name =
                ".dsvd-nccl-" + Integer.toHexString(Objects.hash(String.valueOf(result.getFileName()), launch.id()));
        return (Files.isDirectory(result) && !Files.isWritable(parent) ? result : parent).resolve(name);
    }

    /** {@code scratch} gives a folder of this rank's own. */
    public Resources resources(int threads, long memory, Supplier<Path> scratch) {
        return new Resources(device, communicator, threads, memory, hostBytes, deviceMemory, scratch);
    }

    @Override
    public void close() {
        try (Device _ = device) {
            communicator.close();
        }
    }
}
