package dsvd.job;

import dsvd.matrix.option.Flags;
import java.time.Duration;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * What to compute on.
 *
 * @param deviceMemory absent for all that is free
 * @param timeout how long a rank waits for the others
 */
public record DeviceOptions(DeviceKind device, @Nullable Long deviceMemory, boolean tf32, Duration timeout) {
    /** Those among the flags of a command. */
    public static DeviceOptions of(Flags flags) {
        double seconds = Math.min(flags.get(JobFlags.TIMEOUT, 1800.0), 1e9);
        return new DeviceOptions(
                flags.get(JobFlags.DEVICE, DeviceKind.AUTO),
                flags.get(JobFlags.DEVICE_MEMORY),
                flags.has(JobFlags.TF32),
                Duration.ofMillis((long) Math.ceil(seconds * 1000)));
    }

    /** The values of {@code --device}. */
    public enum DeviceKind {
        AUTO,
        CPU,
        GPU;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }
}
