package dsvd.cloud;

import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** From what a user types to a path. */
public final class Location {
    /** What a process needs once it speaks to a server: the client's classes, TLS, and the buffers of its requests. */
    public static final long CLIENT_BYTES = 80 * ByteSize.MB;

    private static final Pattern S3 = Pattern.compile("(?is)s3://([^/]*)(.*)");
    private static final Pattern WEB =
            Pattern.compile("(?is)(https?://)([^/?#]*@)?([^/?#]*)([^?#]*)(\\?[^#]*)?(?:#.*)?");
    private static final Pattern OTHER = Pattern.compile("(?is)(gs|az|abfss?|ftp|hdfs)://.*");
    private static final Pattern SECRETS =
            Pattern.compile("(?i)\\b(https?://|s3://)(?:[^/\\s]*@)?([^\\s?]*)(\\?\\S*=[^\\s'\"]*)?");

    private Location() {}

    /** A local path, or a {@link Remote} one for a URL of {@code s3}, {@code https} or {@code http}. Nothing is asked of a server yet. */
    public static Path of(String text) {
        return text.contains("://") ? ofUrl(text) : Path.of(text);
    }

    /** The same for a path that a result records as it was typed. */
    public static Path recorded(String text) {
        if (!withoutSecrets(text).equals(text)) {
            throw Failure.badInput(withoutSecrets(text)
                    + " is signed, and the result would record the signature. Download the file first.");
        }
        return of(text);
    }

    /** A message with no query and no password in any of its URLs. */
    public static String withoutSecrets(String text) {
        return SECRETS.matcher(text).replaceAll("$1$2");
    }

    private static Path ofUrl(String text) {
        Matcher s3 = S3.matcher(text);
        if (s3.matches()) {
            if (!s3.group(1).matches("[\\w.-]+")) {
                throw Failure.badInput(
                        withoutSecrets(text)
                                + " names no bucket. Write s3://BUCKET/KEY, and give any keys as AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.");
            }
            return new RemoteFiles("s3://" + s3.group(1), new S3Store(s3.group(1))).getPath(s3.group(2));
        }
        Matcher web = WEB.matcher(text);
        if (web.matches()) {
            String origin = web.group(1).toLowerCase(Locale.ROOT) + web.group(3);
            return new RemoteFiles(
                            origin, new WebStore(origin, web.group(2), Objects.requireNonNullElse(web.group(5), "")))
                    .getPath(web.group(4));
        }
        if (OTHER.matcher(text).matches()) {
            throw Failure.badInput(
                    text.replaceFirst("(?s)://.*", "://")
                            + " cannot be read. Use https://, or s3:// with AWS_ENDPOINT_URL for a store with an S3 interface, as Google's has.");
        }
        return Path.of(text);
    }
}
