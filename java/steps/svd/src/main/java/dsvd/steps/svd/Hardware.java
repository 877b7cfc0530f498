package dsvd.steps.svd;

import dsvd.compute.Communicator;
import dsvd.compute.Device;
import dsvd.compute.Launch;
import dsvd.compute.cpu.CpuDevice;
import dsvd.compute.mpi.MpiCommunicator;
import dsvd.matrix.Failure;
import dsvd.matrix.Progress;
import java.nio.file.Path;

/**
 * The device and the communicator of this rank.
 *
 * @param deviceMemory the budget of a device with memory of its own
 * @param hostBytes the host memory that the communicator takes
 */
record Hardware(Device device, Communicator communicator, long deviceMemory, long hostBytes) implements AutoCloseable {
    /** {@code out} is the result, beside which the ranks of a GPU job find each other. */
    static Hardware open(HardwareOptions options, Launch launch, int threads, Path out, Progress progress) {
        if (options.device == HardwareOptions.Choice.GPU) {
            throw Failure.noResources("This build has no GPU support. Use --device cpu.");
        }
        Device device = new CpuDevice(threads);
        return launch.ranks() == 1
                ? new Hardware(device, Communicator.alone(device), 0, 0)
                : new Hardware(device, new MpiCommunicator(launch, options.timeout()), 0, MpiCommunicator.HOST_BYTES);
    }

    @Override
    public void close() {
        try (Device _ = device) {
            communicator.close();
        }
    }
}
