package dsvd.matrix.runtime;

import java.io.Serializable;
import java.util.function.LongUnaryOperator;

/**
 * Some work needs {@code least} bytes of a budget that has fewer. The work knows only its own need, so a command restates it
 * with what its other steps need.
 *
 * @param whole whether {@code least} is all that is needed, and not just what had shown when the work was stopped
 */
public record Shortage(String work, long budget, long least, boolean whole) implements Serializable {
    public Failure failure() {
        return new Failure(this);
    }

    String message() {
        return work + " does not fit in " + ByteSize.format((double) budget)
                + (whole
                        ? ". The least that works is --memory "
                        : ". How much is needed shows only as the input is read: try --memory ")
                + ByteSize.atLeast(least) + ".";
    }

    /** Of work that stopped before the size of the matrix was known. */
    public Shortage early() {
        return new Shortage(work, budget, least, false);
    }

    /** Of a table that was still growing, and may well double. */
    public Shortage growing() {
        return new Shortage(work, budget, 2 * least - Host.RUNTIME_BYTES, false);
    }

    /** In terms of the user's {@code memory}, of which the work may have been given all but {@code reserved} bytes. */
    public Shortage within(long memory, long reserved) {
        long withheld = Math.clamp(memory - budget, 0, reserved);
        return new Shortage(work, budget + withheld, least + withheld, whole);
    }

    /** With a budget that is enough for other work too. {@code need} is what that takes under a budget, as buffers grow with it. */
    public Shortage covering(LongUnaryOperator need) {
        long enough = 0;
        for (long next = least; next > enough; next = need.applyAsLong(enough)) {
            enough = ByteSize.parse(ByteSize.atLeast(next));
        }
        return new Shortage(work, budget, enough, whole);
    }
}
