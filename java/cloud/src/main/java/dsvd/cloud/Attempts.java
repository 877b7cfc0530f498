package dsvd.cloud;

import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Tries a request again after throttling, a fault of the server or a broken connection, with pauses that double. */
final class Attempts {
    /** About half a minute in all. */
    private static final int USUAL = 8;

    private static final long FIRST_PAUSE_MILLIS = 250;
    private static final long LONGEST_PAUSE_MILLIS = 20_000;

    /** The last attempt has failed too. */
    static final class Exhausted extends FileSystemException {
        private static final long serialVersionUID = 1L;

        Exhausted(int attempts, IOException last) {
            super(
                    null,
                    null,
                    Location.withoutSecrets(attempts + " attempts failed, the last with: "
                            + Objects.requireNonNullElse(
                                    last.getMessage(), last.getClass().getSimpleName())));
        }
    }

    private Attempts() {}

    static <T> T of(Failure.FileCall<T> request) throws IOException {
        String asked = System.getenv().getOrDefault("AWS_MAX_ATTEMPTS", "");
        int most = asked.matches("[1-9]\\d{0,3}") ? Integer.parseInt(asked) : USUAL;
        long pause = FIRST_PAUSE_MILLIS;
        for (int attempt = 1; ; attempt++) {
            try {
                return request.call();
            } catch (FileSystemException e) {
                throw e;
            } catch (IOException e) {
                Failure.ifInterrupted();
                if (attempt == most) {
                    throw new Exhausted(most, e);
                }
            }
            // At random, so that ranks that were throttled together do not come back together.
            LockSupport.parkNanos(
                    TimeUnit.MILLISECONDS.toNanos(ThreadLocalRandom.current().nextLong(pause / 2, pause)));
            pause = Math.min(2 * pause, LONGEST_PAUSE_MILLIS);
        }
    }

    /** What a status that is no success means. {@code code} is the server's own word for it. */
    static IOException refusal(int status, String code) {
        String answer = "HTTP " + status + (code.isEmpty() ? "" : " " + code);
        if (status == 408 || status == 429 || (status >= 500 && status != 501) || code.equals("RequestTimeout")) {
            return new IOException(answer);
        }
        return switch (status) {
            case 401, 403 ->
                new FileSystemException(
                        null,
                        null,
                        "access is refused (" + answer + "). Check the name, the credentials or the signature");
            case 404 -> new NoSuchFileException(answer);
            case 412, 416 -> new ObjectStore.Changed();
            default -> new FileSystemException(null, null, "the server answers " + answer);
        };
    }
}
