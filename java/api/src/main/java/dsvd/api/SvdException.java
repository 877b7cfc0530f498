package dsvd.api;

import dsvd.matrix.runtime.Failure;
import java.util.function.Supplier;

/** A solve that cannot be done. The message names the place and the cause, and options by their command-line flags. */
public final class SvdException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    /** The kinds of failure, which match the exit codes 2, 4 and 75 of the commands. */
    public enum Reason {
        /** The matrix or an option is wrong. */
        BAD_INPUT,
        /** The memory, the disk or the device cannot do it. */
        NO_RESOURCES,
        /** A fault that another try may not meet. */
        TRANSIENT
    }

    private final Reason reason;

    private SvdException(Failure failure) {
        super(failure.getMessage(), failure);
        this.reason = switch (failure.exitCode()) {
            case Failure.NO_RESOURCES -> Reason.NO_RESOURCES;
            case Failure.TRANSIENT -> Reason.TRANSIENT;
            default -> Reason.BAD_INPUT;
        };
    }

    /** {@return the kind of failure} */
    public Reason reason() {
        return reason;
    }

    /** Runs a call of the API, and turns what ends it into the exceptions that the API documents. */
    static <T> T translating(Supplier<T> call) {
        try {
            Failure.ifInterrupted();
            return call.get();
        } catch (RuntimeException e) {
            // An interrupt also closes the file that is being read, which would pass for a bad input.
            Failure.ifInterrupted();
            for (Throwable cause = e; cause != null; cause = cause.getCause()) {
                if (cause instanceof Failure failure) {
                    throw new SvdException(failure);
                }
            }
            throw e;
        }
    }
}
