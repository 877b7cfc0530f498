package dsvd.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.SimpleFileServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LocationTest {
    @Test
    void aUrlIsAPathLikeAnyOther(@TempDir Path folder) throws IOException {
        Files.writeString(folder.resolve("a b.csv"), "x,y\n3,0\n0,4\n0,0\n");
        HttpServer server = SimpleFileServer.createFileServer(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), folder, SimpleFileServer.OutputLevel.NONE);
        server.start();
        String url = "http://127.0.0.1:" + server.getAddress().getPort() + "/a b.csv";
        Path path = Svd.location(url + "?signature=sesame");
        try (SvdResult result = Svd.of(path).k(2).solve()) {
            assertThat(result.singularValues()).containsExactly(new double[] {4, 3}, within(1e-12));
        } finally {
            server.stop(0);
        }
        assertThat(path).hasToString(url);
    }
}
