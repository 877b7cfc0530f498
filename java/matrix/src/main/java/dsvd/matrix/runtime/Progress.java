package dsvd.matrix.runtime;

import java.util.function.Supplier;

/** Where a step tells its user what it is doing. */
@FunctionalInterface
public interface Progress {
    Progress SILENT = _ -> {};

    /** A line that is always shown. */
    void note(String line);

    /** A doubt about the input or the result, which is shown even where notes are not. */
    default void warn(String line) {
        note(line);
    }

    /** A line about work under way. Call it freely, from any thread: only one every few seconds is built and shown. */
    default void update(Supplier<String> line) {}

    /** The same where the share of the work that is done is known, so that the time left can be told; it may be NaN. */
    default void update(String work, double done, Supplier<String> line) {
        update(line);
    }

    default void update(String work, double done) {
        update(work, done, () -> Double.isNaN(done) ? work : work + ", " + (int) (100 * done) + "%");
    }
}
