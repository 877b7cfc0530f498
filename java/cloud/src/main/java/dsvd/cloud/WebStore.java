package dsvd.cloud;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.MalformedURLException;
import java.net.URI;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.security.cert.CertificateException;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;

/** A web server, by ranged GET requests alone, since a signed URL allows no other method. The query goes with every request. */
final class WebStore implements ObjectStore {
    private static final int TIMEOUT_MILLIS = 60_000;
    private static final Pattern RANGE = Pattern.compile("bytes (\\d{1,18})-\\d+/(\\d{1,18})");
    private static final Pattern UNSAFE = Pattern.compile("%(?![\\da-fA-F]{2})|[^\\w%/.~!$&'()*+,;=:@?-]");
    /** A server lists no folder, so one is known by the file that describes it. */
    private static final List<String> INDEXES =
            List.of("manifest.json", "summary.json", "zarr.json", ".zgroup", ".zarray", "matrix.mtx.gz", "matrix.mtx");

    private final String origin;
    private final @Nullable String user;
    private final String query;

    /** {@code user} is the part of the URL up to its {@code @}. */
    WebStore(String origin, @Nullable String user, String query) {
        this.origin = origin;
        this.user = user;
        this.query = query;
    }

    @Override
    public Optional<Stored> head(String key) throws IOException {
        HttpURLConnection request = get(key, 0, 1);
        int status = request.getResponseCode();
        // A folder is redirected to its page, and an empty file has no first byte.
        if (status == 404 || request.getURL().getPath().endsWith("/") || status == 416) {
            request.disconnect();
            return status == 416 ? Optional.of(new Stored(0, "", false)) : Optional.empty();
        }
        Matcher range = RANGE.matcher(String.valueOf(request.getHeaderField("Content-Range")));
        try (InputStream body = body(request)) {
            if (status == 206 && range.matches()) {
                return Optional.of(new Stored(Long.parseLong(range.group(2)), version(request), true));
            }
            long bytes = request.getContentLengthLong();
            if (status != 200) {
                throw new FileSystemException(
                        null, null, "the server does not say how long the file is. Download it first");
            }
            return Optional.of(new Stored(
                    bytes >= 0 ? bytes : body.transferTo(OutputStream.nullOutputStream()), version(request), false));
        }
    }

    @Override
    public InputStream open(String key, Stored object, long from, long to) throws IOException {
        HttpURLConnection request = get(key, from, to);
        InputStream body = request.getResponseCode() == 404 ? null : body(request);
        if (body == null || !version(request).equals(object.version())) {
            request.disconnect();
            throw new Changed();
        }
        Matcher range = RANGE.matcher(String.valueOf(request.getHeaderField("Content-Range")));
        boolean partial = request.getResponseCode() == 206 && range.matches();
        long bytes = partial ? Long.parseLong(range.group(2)) : request.getContentLengthLong();
        if (bytes >= 0 && bytes != object.bytes()) {
            request.disconnect();
            throw new Changed();
        }
        body.skipNBytes(from - (partial ? Long.parseLong(range.group(1)) : 0));
        return body;
    }

    @Override
    public boolean isFolder(String prefix) throws IOException {
        for (String index : INDEXES) {
            if (Attempts.of(() -> holds(prefix + index))) {
                return true;
            }
        }
        return false;
    }

    /** Some servers answer any request with a page. */
    private boolean holds(String key) throws IOException {
        HttpURLConnection request = get(key, 0, 1);
        int status = request.getResponseCode();
        boolean page = String.valueOf(request.getContentType()).startsWith("text/html");
        request.disconnect();
        if (status / 100 != 2 && !(Attempts.refusal(status, "") instanceof FileSystemException)) {
            throw Attempts.refusal(status, "");
        }
        return status / 100 == 2 && !page;
    }

    @Override
    public Optional<Listing> list(String prefix, boolean deep) {
        return Optional.empty();
    }

    @Override
    public Stored put(String key, Path file) throws IOException {
        throw readOnly();
    }

    @Override
    public void delete(String key) throws IOException {
        throw readOnly();
    }

    private static IOException readOnly() {
        return new FileSystemException(null, null, "a web server cannot be written to. Use s3:// or a folder");
    }

    private static String version(HttpURLConnection request) {
        return Stream.of("ETag", "Last-Modified")
                .map(request::getHeaderField)
                .filter(Objects::nonNull)
                .findFirst()
                .orElse("");
    }

    private static InputStream body(HttpURLConnection request) throws IOException {
        int status = request.getResponseCode();
        if (status / 100 != 2) {
            request.disconnect();
            throw Attempts.refusal(status, "");
        }
        return request.getInputStream();
    }

    private HttpURLConnection get(String key, long from, long to) throws IOException {
        String rest = UNSAFE.matcher("/" + key + query)
                .replaceAll(found -> URLEncoder.encode(found.group(), UTF_8).replace("+", "%20"));
        HttpURLConnection request;
        try {
            request = (HttpURLConnection) URI.create(origin + rest).toURL().openConnection();
        } catch (IllegalArgumentException | MalformedURLException _) {
            throw new FileSystemException(null, null, "this is not a valid URL");
        }
        request.setConnectTimeout(TIMEOUT_MILLIS);
        request.setReadTimeout(TIMEOUT_MILLIS);
        request.setRequestProperty("Accept", "*/*");
        request.setRequestProperty("Range", "bytes=" + from + "-" + (to - 1));
        if (user != null) {
            String pair = URLDecoder.decode(user.substring(0, user.length() - 1).replace("+", "%2B"), UTF_8);
            request.setRequestProperty(
                    "Authorization", "Basic " + Base64.getEncoder().encodeToString(pair.getBytes(UTF_8)));
        }
        try {
            request.connect();
        } catch (SSLHandshakeException e) {
            throw e.getCause() instanceof CertificateException
                    ? new FileSystemException(null, null, "the server's certificate is not trusted")
                    : e;
        }
        return request;
    }
}
