package dsvd.compute;

import java.lang.foreign.MemorySegment;

/**
 * The collectives between ranks. All ranks make the same calls in the same order, from the thread that uses their device.
 *
 * <p>Panels are in device memory, have no gaps, and have the same size on every rank. A collective takes effect in order
 * with the device's operations. Every rank gets the same bits. A lost or stalled rank is a {@link dsvd.matrix.runtime.Failure} with
 * exit code 75.
 */
public interface Communicator extends AutoCloseable {
    /** How numbers are combined. */
    enum Reduction {
        SUM,
        MAX,
        MIN
    }

    /** The communicator of a job with one rank. */
    static Communicator alone(Device device) {
        return new SingleRank(device);
    }

    int rank();

    int size();

    /** Sums into the panel of {@code root}. Those of the others are undefined afterwards. */
    void reduce(Panel panel, int root);

    void broadcast(Panel panel, int root);

    /** Copies the panel of {@code owner}, which is another rank, into that of rank 0. Those of the rest are undefined afterwards. */
    default void sendToRoot(Panel panel, int owner) {
        broadcast(panel, owner);
    }

    /** Sums {@code all}, which is {@link #size} runs of {@code mine}'s size, and gives run r to rank r. */
    void reduceScatter(Panel all, Panel mine);

    /** Fills run r of {@code all} with the {@code mine} of rank r. */
    void allGather(Panel mine, Panel all);

    /** Combines numbers on the host, in place. */
    void allReduce(double[] values, Reduction reduction);

    void allReduce(long[] values, Reduction reduction);

    /** Copies the bytes of {@code root}, which may be those of any array on the heap. */
    void broadcast(MemorySegment bytes, int root);

    /** Ends the whole job after a fault on this rank, so that no other waits for it. It may not return. */
    void abort(int exitCode);

    @Override
    void close();
}
