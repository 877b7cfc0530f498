package dsvd.solver.plan;

import java.util.Locale;

/** Where a tall matrix lives. On the CPU, the device's memory is the host's and {@link #HOST} is not used. */
public enum Place {
    DEVICE,
    HOST,
    DISK;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
