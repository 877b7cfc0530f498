package dsvd.matrix.runtime;

import com.sun.management.OperatingSystemMXBean;
import java.io.IOException;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.ValueLayout;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;

/** What this process may use of the machine, and what it has used. */
public final class Host {
    /** The part of a memory budget that the JVM takes for its classes, compiled code and small heap. */
    public static final long RUNTIME_BYTES = 128 * ByteSize.MB;

    private static final long HEAP_WORTH_RETURNING = 8 * ByteSize.MB;

    private Host() {}

    private static final int MAX_THREADS = 4096;

    public static int requireThreads(int threads) {
        if (threads < 1 || threads > MAX_THREADS) {
            throw Failure.badInput("--threads is " + threads + ". It must be from 1 to " + MAX_THREADS + ".");
        }
        return threads;
    }

    /** The cores of this process, which follow its affinity, its cgroup and SLURM. */
    public static int cores() {
        int visible = Runtime.getRuntime().availableProcessors();
        long granted = number(System.getenv(), "SLURM_CPUS_PER_TASK");
        return granted > 0 ? (int) Math.min(visible, granted) : visible;
    }

    /** The budget of a process without {@code --memory}: 80% of what the cgroup, SLURM or the machine allows. */
    public static long defaultMemory() {
        return defaultMemory(totalMemory(), System.getenv());
    }

    /** That of the machine, or the limit of the cgroup or of one above it. */
    public static long totalMemory() {
        return Math.min(
                ((OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean()).getTotalMemorySize(),
                Cgroup.memoryLimit(Path.of("/")));
    }

    static long defaultMemory(long machine, Map<String, String> environment) {
        long granted = number(environment, "SLURM_MEM_PER_NODE");
        if (granted == 0) {
            granted = number(environment, "SLURM_MEM_PER_CPU") * Math.max(1, number(environment, "SLURM_CPUS_ON_NODE"));
        }
        return (granted > 0 ? Math.min(machine, granted * ByteSize.MB) : machine) / 5 * 4;
    }

    /** The peak resident set of this process so far, or 0 where the system does not tell. */
    public static long peakMemory() {
        return status("VmHWM:");
    }

    private static long status(String key) {
        try {
            for (String line : Files.readAllLines(Path.of("/proc/self/status"))) {
                if (line.startsWith(key)) {
                    return ByteSize.parse(line.substring(key.length()));
                }
            }
            return 0;
        } catch (IOException _) {
            return 0;
        }
    }

    public static long heapBytes() {
        return Runtime.getRuntime().totalMemory();
    }

    /** Returns free memory only if the heap has grown: that of a program that calls the Java API may be slow to collect. */
    public static void returnMemorySince(long heapBytes) {
        if (heapBytes() - heapBytes > HEAP_WORTH_RETURNING) {
            returnFreeMemory();
        }
    }

    /**
     * To be called between two steps that each plan for the whole budget. What the first has freed stays resident, in the
     * heap and in the C library's pools, and the plan of the second does not count it.
     */
    @SuppressWarnings("restricted")
    public static void returnFreeMemory() {
        if (status("VmRSS:") < RUNTIME_BYTES / 8 * 7) {
            return;
        }
        System.gc();
        Linker linker = Linker.nativeLinker();
        linker.defaultLookup().find("malloc_trim").ifPresent(trim -> {
            try {
                var _ = (int)
                        linker.downcallHandle(trim, FunctionDescriptor.of(ValueLayout.JAVA_INT, ValueLayout.JAVA_LONG))
                                .invokeExact(0L);
            } catch (Throwable e) {
                throw new IllegalStateException(e);
            }
        });
    }

    /** The version of dsvd, as the jar's manifest gives it. */
    public static String version() {
        return Objects.requireNonNullElse(Host.class.getPackage().getImplementationVersion(), "unpackaged");
    }

    static long number(Map<String, String> environment, String name) {
        String value = environment.get(name);
        return value != null && value.matches("\\d{1,12}") ? Long.parseLong(value) : 0;
    }
}
