package dsvd.solver;

import dsvd.compute.Communicator;
import dsvd.compute.Device;
import java.nio.file.Path;
import java.util.function.Supplier;

/**
 * What one rank has to work with.
 *
 * @param memory the bound on its resident set
 * @param reservedBytes the part of that which its communicator takes
 * @param deviceMemory ignored where the device shares the host's memory
 * @param scratch gives a folder of this rank's own, and is asked only when something spills
 */
public record Resources(
        Device device,
        Communicator communicator,
        int threads,
        long memory,
        long reservedBytes,
        long deviceMemory,
        Supplier<Path> scratch) {}
