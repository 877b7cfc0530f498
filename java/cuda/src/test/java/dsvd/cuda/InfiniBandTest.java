package dsvd.cuda;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class InfiniBandTest {
    @Test
    void namesEachThingThatIsMissingInTurn(@TempDir Path root) throws IOException {
        assertThat(InfiniBand.obstacle(root, () -> false)).isEmpty();
        Files.createDirectories(root.resolve("sys/class/infiniband/mlx5_0"));
        assertThat(InfiniBand.obstacle(root, () -> false).orElseThrow()).contains("rdma-core");
        assertThat(InfiniBand.obstacle(root, () -> true).orElseThrow()).contains("--device /dev/infiniband");
        Files.createDirectories(root.resolve("dev/infiniband"));
        Path limits = Files.createDirectories(root.resolve("proc/self")).resolve("limits");
        Files.writeString(limits, "Max locked memory         8388608              8388608              bytes\n");
        assertThat(InfiniBand.obstacle(root, () -> true).orElseThrow()).contains("ulimit -l");
        Files.writeString(limits, "Max locked memory         unlimited            unlimited            bytes\n");
        assertThat(InfiniBand.obstacle(root, () -> true)).isEmpty();
    }
}
