package dsvd.job;

import dsvd.compute.Collectives;
import dsvd.matrix.result.Summary;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/** Counts the cores under a job as the kernels see them, since a launcher or a scheduler may grant one core twice. */
final class CoreCount {
    private CoreCount() {}

    /** A collective. Ranks that have the same kernel and the same affinity share their cores. */
    static Summary.Processors of(Collectives ranks) {
        String seat = line("/proc/sys/kernel/random/boot_id", "") + line("/proc/self/status", "Cpus_allowed_list");
        long[] seats = new long[2 * ranks.size()];
        seats[2 * ranks.rank()] = seat.hashCode();
        seats[2 * ranks.rank() + 1] = Runtime.getRuntime().availableProcessors();
        ranks.sum(seats);
        Map<Long, Integer> cores = new HashMap<>();
        for (int rank = 0; rank < ranks.size(); rank++) {
            cores.put(seats[2 * rank], (int) seats[2 * rank + 1]);
        }
        int total = cores.values().stream().mapToInt(Integer::intValue).sum();
        String model = line("/proc/cpuinfo", "model name");
        return new Summary.Processors(model.isEmpty() ? System.getProperty("os.arch") : model, total);
    }

    /** What follows the colon in the first line that starts with {@code key}; empty where the system does not tell. */
    private static String line(String file, String key) {
        try (BufferedReader reader = Files.newBufferedReader(Path.of(file), StandardCharsets.ISO_8859_1)) {
            for (String line = reader.readLine(); line != null; line = reader.readLine()) {
                if (line.startsWith(key)) {
                    return line.substring(line.indexOf(':') + 1).strip();
                }
            }
            return "";
        } catch (IOException _) {
            return "";
        }
    }
}
