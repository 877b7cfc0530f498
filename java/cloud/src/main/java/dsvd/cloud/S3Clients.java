package dsvd.cloud;

import dsvd.matrix.runtime.Failure;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.auth.credentials.AnonymousCredentialsProvider;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.auth.credentials.DefaultCredentialsProvider;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.http.urlconnection.UrlConnectionHttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.regions.providers.AwsProfileRegionProvider;
import software.amazon.awssdk.regions.providers.AwsRegionProviderChain;
import software.amazon.awssdk.regions.providers.SystemSettingsRegionProvider;
import software.amazon.awssdk.services.s3.S3Client;

/** The one client of a process, set up by the AWS SDK's own variables and profiles. It is made when a bucket is first asked. */
final class S3Clients {
    private static final Duration TIMEOUT = Duration.ofSeconds(60);
    private static final AtomicReference<@Nullable S3Client> CLIENT = new AtomicReference<>();

    private S3Clients() {}

    static synchronized S3Client get() {
        S3Client client = CLIENT.get();
        if (client == null) {
            client = build();
            CLIENT.set(client);
        }
        return client;
    }

    private static S3Client build() {
        boolean elsewhere = isSet("AWS_ENDPOINT_URL") || isSet("AWS_ENDPOINT_URL_S3");
        return S3Client.builder()
                .httpClientBuilder(UrlConnectionHttpClient.builder()
                        .connectionTimeout(TIMEOUT)
                        .socketTimeout(TIMEOUT))
                .credentialsProvider(credentials())
                .region(region())
                .crossRegionAccessEnabled(!elsewhere)
                // Other stores have no name for each bucket, and several refuse checksums in trailers.
                .forcePathStyle(elsewhere)
                .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
                .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED)
                .serviceConfiguration(s3 -> s3.chunkedEncodingEnabled(false))
                // The SDK would not repeat a request whose body breaks off, so all attempts are ours.
                .overrideConfiguration(settings -> settings.retryStrategy(AwsRetryStrategy.doNotRetry()))
                .build();
    }

    /** Public buckets need none. A profile that was asked for and does not work is an error. */
    private static AwsCredentialsProvider credentials() {
        if (System.getenv().getOrDefault("AWS_NO_SIGN_REQUEST", "").matches("(?i)1|yes|true|on")) {
            return AnonymousCredentialsProvider.create();
        }
        AwsCredentialsProvider usual = DefaultCredentialsProvider.builder().build();
        try {
            var _ = usual.resolveCredentials();
            return usual;
        } catch (SdkException _) {
            if (isSet("AWS_PROFILE")) {
                throw Failure.badInput("The AWS profile \"" + System.getenv("AWS_PROFILE")
                        + "\" gives no credentials. Check it, or log in again.");
            }
            return AnonymousCredentialsProvider.create();
        }
    }

    /** S3 redirects to a bucket's own. */
    private static Region region() {
        if (!isSet("AWS_REGION") && isSet("AWS_DEFAULT_REGION")) {
            return Region.of(System.getenv("AWS_DEFAULT_REGION"));
        }
        try {
            return new AwsRegionProviderChain(new SystemSettingsRegionProvider(), new AwsProfileRegionProvider())
                    .getRegion();
        } catch (SdkException _) {
            return Region.US_EAST_1;
        }
    }

    private static boolean isSet(String variable) {
        return !System.getenv().getOrDefault(variable, "").isEmpty();
    }
}
