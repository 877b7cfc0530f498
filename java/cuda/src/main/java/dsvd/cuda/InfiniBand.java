package dsvd.cuda;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.regex.Pattern;

/** What would keep NCCL from a node's InfiniBand. NCCL itself then takes TCP without a word. */
public final class InfiniBand {
    private static final Pattern LIMITED = Pattern.compile("Max locked memory +\\d");

    private InfiniBand() {}

    /** A warning, if the node has an adapter that this process cannot use. {@code root} is that of the file system. */
    public static Optional<String> obstacle(Path root, BooleanSupplier verbsLoad) {
        String[] adapters = root.resolve("sys/class/infiniband").toFile().list();
        if (adapters == null || adapters.length == 0) {
            return Optional.empty();
        }
        String tcp = ", so NCCL will use TCP between nodes. ";
        Optional<String> cause = Optional.empty();
        if (!verbsLoad.getAsBoolean()) {
            cause = Optional.of(
                    "libibverbs.so.1 cannot be loaded" + tcp + "Install rdma-core, in the container if there is one.");
        } else if (!Files.isDirectory(root.resolve("dev/infiniband"))) {
            cause = Optional.of("/dev/infiniband is absent" + tcp + "Give the container --device /dev/infiniband.");
        } else if (locksLittle(root)) {
            cause = Optional.of(
                    "locked memory is limited, so NCCL may fail to use it. Run the job under ulimit -l unlimited.");
        }
        return cause.map(text -> "This node has InfiniBand, but " + text);
    }

    private static boolean locksLittle(Path root) {
        try {
            return LIMITED.matcher(Files.readString(root.resolve("proc/self/limits")))
                    .find();
        } catch (IOException _) {
            return false;
        }
    }
}
