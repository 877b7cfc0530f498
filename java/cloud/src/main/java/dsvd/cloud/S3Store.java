package dsvd.cloud;

import dsvd.matrix.file.PageCache;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Parallel;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.core.ResponseInputStream;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CompleteMultipartUploadResponse;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;
import software.amazon.awssdk.services.s3.model.HeadObjectResponse;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Request;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Response;
import software.amazon.awssdk.services.s3.model.PutObjectResponse;

/** A bucket of S3, or of a store with its interface. */
record S3Store(String bucket) implements ObjectStore {
    private static final long LEAST_PART_BYTES = 16 * ByteSize.MB;
    private static final int MOST_PARTS = 10_000;
    private static final int PARTS_AT_ONCE = 8;

    @Override
    public Optional<Stored> head(String key) throws IOException {
        try {
            HeadObjectResponse found =
                    call(s3 -> s3.headObject(ask -> ask.bucket(bucket).key(key)));
            return Optional.of(stored(found.contentLength(), found.eTag()));
        } catch (NoSuchFileException _) {
            return Optional.empty();
        }
    }

    @Override
    public InputStream open(String key, Stored object, long from, long to) throws IOException {
        ResponseInputStream<GetObjectResponse> body;
        try {
            body = call(s3 -> s3.getObject(ask -> ask.bucket(bucket)
                    .key(key)
                    .ifMatch("\"" + object.version() + "\"")
                    .range("bytes=" + from + "-" + (to - 1))));
        } catch (NoSuchFileException _) {
            throw new Changed();
        }
        // Not every store honours If-Match.
        if (!stored(0, body.response().eTag()).version().equals(object.version())) {
            body.abort();
            throw new Changed();
        }
        if (body.response().contentRange() == null) {
            body.skipNBytes(from);
        }
        return body;
    }

    @Override
    public boolean isFolder(String prefix) throws IOException {
        return !call(s3 -> s3.listObjectsV2(
                                ask -> ask.bucket(bucket).prefix(prefix).maxKeys(1)))
                        .contents()
                        .isEmpty()
                || prefix.isEmpty();
    }

    @Override
    public Optional<Listing> list(String prefix, boolean deep) throws IOException {
        Listing all = new Listing(new TreeMap<>(), new TreeSet<>());
        ListObjectsV2Request.Builder ask =
                ListObjectsV2Request.builder().bucket(bucket).prefix(prefix).delimiter(deep ? null : "/");
        while (true) {
            ListObjectsV2Response page = retried(s3 -> s3.listObjectsV2(ask.build()));
            // Consoles make an empty object for each folder.
            page.contents().stream()
                    .filter(object -> !object.key().endsWith("/"))
                    .forEach(object -> all.objects().put(object.key(), stored(object.size(), object.eTag())));
            page.commonPrefixes()
                    .forEach(folder -> all.folders().add(folder.prefix().replaceFirst("/$", "")));
            if (page.nextContinuationToken() == null || Boolean.FALSE.equals(page.isTruncated())) {
                return Optional.of(all);
            }
            ask.continuationToken(page.nextContinuationToken());
        }
    }

    @Override
    public Stored put(String key, Path file) throws IOException {
        long bytes = Files.size(file);
        if (bytes <= LEAST_PART_BYTES) {
            PutObjectResponse done =
                    retried(s3 -> s3.putObject(ask -> ask.bucket(bucket).key(key), RequestBody.fromFile(file)));
            return stored(bytes, done.eTag());
        }
        String id = retried(
                        s3 -> s3.createMultipartUpload(ask -> ask.bucket(bucket).key(key)))
                .uploadId();
        try {
            List<CompletedPart> parts = putParts(key, id, file, bytes);
            CompleteMultipartUploadResponse done = retried(s3 -> s3.completeMultipartUpload(
                    ask -> ask.bucket(bucket).key(key).uploadId(id).multipartUpload(upload -> upload.parts(parts))));
            return stored(bytes, done.eTag());
        } catch (IOException | RuntimeException e) {
            // Parts that belong to no object are paid for until they are removed.
            try {
                var _ = call(s3 -> s3.abortMultipartUpload(
                        ask -> ask.bucket(bucket).key(key).uploadId(id)));
            } catch (IOException alsoThis) {
                e.addSuppressed(alsoThis);
            }
            throw e;
        }
    }

    private List<CompletedPart> putParts(String key, String id, Path file, long bytes) throws IOException {
        long partBytes = Math.max(LEAST_PART_BYTES, Math.ceilDiv(bytes, MOST_PARTS));
        CompletedPart[] parts = new CompletedPart[(int) Math.ceilDiv(bytes, partBytes)];
        try {
            Parallel.run(PARTS_AT_ONCE, parts.length, (_, part) -> {
                long from = part * partBytes;
                RequestBody body = RequestBody.fromContentProvider(
                        () -> range(file, from, Math.min(bytes, from + partBytes)),
                        Math.min(partBytes, bytes - from),
                        "application/octet-stream");
                int number = (int) part + 1;
                try {
                    String tag = retried(s3 -> s3.uploadPart(
                                    ask -> ask.bucket(bucket)
                                            .key(key)
                                            .uploadId(id)
                                            .partNumber(number),
                                    body))
                            .eTag();
                    parts[(int) part] =
                            CompletedPart.builder().partNumber(number).eTag(tag).build();
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            });
        } catch (UncheckedIOException e) {
            throw Objects.requireNonNull(e.getCause());
        }
        return List.of(parts);
    }

    /** It holds the file open only during a read, since the SDK does not close every stream that it asks for. */
    private static InputStream range(Path file, long from, long to) {
        return new BufferedInputStream(
                new InputStream() {
                    private long position = from;

                    @Override
                    public int read() throws IOException {
                        byte[] one = {0};
                        return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
                    }

                    @Override
                    public int read(byte[] bytes, int offset, int length) throws IOException {
                        int count = (int) Math.min(length, to - position);
                        PageCache.USED.read(
                                file, position, MemorySegment.ofArray(bytes).asSlice(offset, count));
                        position += count;
                        return count == 0 && length > 0 ? -1 : count;
                    }
                },
                Mirror.BLOCK_BYTES);
    }

    @Override
    public void delete(String key) throws IOException {
        var _ = call(s3 -> s3.deleteObject(ask -> ask.bucket(bucket).key(key)));
    }

    private static Stored stored(long bytes, @Nullable String tag) {
        return new Stored(bytes, Objects.requireNonNullElse(tag, "").replace("\"", ""), true);
    }

    private static <T> T retried(Function<S3Client, T> request) throws IOException {
        return Attempts.of(() -> call(request));
    }

    /** Of the server's own words only the code is kept: its messages may repeat a key or a signature. */
    private static <T> T call(Function<S3Client, T> request) throws IOException {
        try {
            return request.apply(S3Clients.get());
        } catch (AwsServiceException e) {
            String code = e.awsErrorDetails() == null
                    ? ""
                    : Objects.requireNonNullElse(e.awsErrorDetails().errorCode(), "");
            // A long request may fail after its status has been sent as a success.
            throw code.equals("NoSuchBucket")
                    ? new FileSystemException(null, null, "there is no such bucket")
                    : Attempts.refusal(e.statusCode() == 200 ? 500 : e.statusCode(), code);
        } catch (SdkException | UncheckedIOException e) {
            for (Throwable cause = e; cause != null; cause = cause.getCause()) {
                if (cause instanceof IOException broken) {
                    throw new IOException(broken.getMessage(), broken);
                }
            }
            throw new FileSystemException(null, null, Location.withoutSecrets(String.valueOf(e.getMessage())));
        }
    }
}
