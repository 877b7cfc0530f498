package dsvd.steps.svd.doctor;

import dsvd.compute.Launch;
import dsvd.compute.OpenBlas;
import dsvd.job.Hardware;
import dsvd.kernels.Tier;
import dsvd.matrix.runtime.ByteSize;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** What one rank has, as lines for a person to read. They are taken one by one, so a fault leaves those before it. */
final class SiteFacts {
    private final Map<String, String> facts = new LinkedHashMap<>();

    Map<String, String> all() {
        return facts;
    }

    void ofJava(Consumer<String> faults) {
        String system = System.getProperty("os.name") + " " + System.getProperty("os.version") + ", "
                + System.getProperty("os.arch");
        facts.put("node", (String.join("", lines("/proc/sys/kernel/hostname")) + " (" + system + ")").strip());
        facts.put("java", Runtime.version() + ", " + System.getProperty("java.home"));
        facts.put("kernels", Tier.chosen().toString());
        Tier.warning().ifPresent(faults);
    }

    void ofLaunch(Launch launch, int threads, long memory) {
        facts.put(
                "launcher",
                launch.launcher() + ": rank " + launch.rank() + " of " + launch.ranks() + ", " + launch.localRanks()
                        + " on this node");
        facts.put("threads", threads + ", on " + Runtime.getRuntime().availableProcessors() + " cores that it may use");
        facts.put("memory", ByteSize.format((double) memory));
    }

    void ofBlas() {
        facts.put("blas", OpenBlas.description());
    }

    void ofHardware(Hardware hardware) {
        facts.put(
                "device",
                hardware.device().identity().kind() + ": "
                        + hardware.device().identity().name());
        if (hardware.communicator().size() > 1) {
            facts.put("collectives", hardware.communicator().toString());
        }
        // The files that the loader has really taken, whose names bear their versions.
        for (String library : List.of(
                "libcuda", "libcublas", "libcusparse", "libnccl", "libmpi", "libmpich", "libmpi_cray", "libibverbs")) {
            lines("/proc/self/maps").stream()
                    .filter(line -> line.contains("/" + library + ".so"))
                    .findFirst()
                    .ifPresent(line -> facts.put(library, line.substring(line.indexOf('/'))));
        }
    }

    /** None where the system has no such file. */
    private static List<String> lines(String file) {
        try {
            return Files.readAllLines(Path.of(file), StandardCharsets.ISO_8859_1);
        } catch (IOException _) {
            return List.of();
        }
    }
}
