package dsvd.matrix.runtime;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntSupplier;

/**
 * The cores of one among several ranks on a node. What a rank sees may be its own already, if the launcher has bound it,
 * so it is the cores of the whole launch that are divided.
 */
public final class CoreShare {
    private CoreShare() {}

    public static int of(int localRanks) {
        return localRanks == 1
                ? Host.cores()
                : of(localRanks, Runtime.getRuntime().availableProcessors(), System.getenv(), CoreShare::ofLauncher);
    }

    /** {@code ofLauncher} gives the cores of a launcher that has bound this process to some of them, and otherwise 0. */
    static int of(int localRanks, int visible, Map<String, String> environment, IntSupplier ofLauncher) {
        long perTask = Host.number(environment, "SLURM_CPUS_PER_TASK");
        long onNode = Host.number(environment, "SLURM_CPUS_ON_NODE");
        if (onNode == 0) {
            onNode = perTask > 0 ? perTask * localRanks : Math.max(visible, ofLauncher.getAsInt());
        }
        return Math.clamp(onNode / localRanks, 1, (int) (perTask > 0 ? Math.min(visible, perTask) : visible));
    }

    /** The launcher is the nearest ancestor that is not a shell, such as bin/dsvd-ranks runs in. */
    private static int ofLauncher() {
        Optional<ProcessHandle> parent = ProcessHandle.current().parent();
        while (parent.flatMap(process -> process.info().command())
                .filter(command -> command.matches(".*/(ba|da|z)?sh"))
                .isPresent()) {
            parent = parent.flatMap(ProcessHandle::parent);
        }
        int cores = parent.map(CoreShare::allowed).orElse(0);
        return cores > allowed(ProcessHandle.current()) ? cores : 0;
    }

    private static int allowed(ProcessHandle process) {
        try {
            return Files.readAllLines(Path.of("/proc/" + process.pid() + "/status"), StandardCharsets.ISO_8859_1)
                    .stream()
                    .filter(line -> line.startsWith("Cpus_allowed:"))
                    .mapToInt(line -> new BigInteger(line.replaceAll(".*\\s|,", ""), 16).bitCount())
                    .sum();
        } catch (IOException _) {
            return 0;
        }
    }
}
