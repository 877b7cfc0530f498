package dsvd.matrix.runtime;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The memory limit of a process's control groups. The JVM sees that of its own group, but a scheduler limits a parent. */
final class Cgroup {
    private Cgroup() {}

    /** The lowest limit on the way to the root, or the largest long. {@code system} is the root of the file system. */
    static long memoryLimit(Path system) {
        long limit = Long.MAX_VALUE;
        Path mounts = system.resolve("sys/fs/cgroup");
        for (String line : lines(system.resolve("proc/self/cgroup"))) {
            String[] fields = line.split(":", 3);
            if (fields.length == 3 && fields[1].isEmpty()) {
                limit = Math.min(limit, lowest(mounts, fields[2], "memory.max"));
            } else if (fields.length == 3 && List.of(fields[1].split(",", -1)).contains("memory")) {
                limit = Math.min(limit, lowest(mounts.resolve(fields[1]), fields[2], "memory.limit_in_bytes"));
            }
        }
        return limit;
    }

    private static long lowest(Path mount, String group, String file) {
        long limit = Long.MAX_VALUE;
        for (Path folder = mount.resolve("." + group).normalize();
                folder != null && folder.startsWith(mount);
                folder = folder.getParent()) {
            for (String line : lines(folder.resolve(file))) {
                limit = line.matches("\\d{1,18}") ? Math.min(limit, Long.parseLong(line)) : limit;
            }
        }
        return limit;
    }

    private static List<String> lines(Path file) {
        try {
            return Files.readAllLines(file);
        } catch (IOException _) {
            return List.of();
        }
    }
}
