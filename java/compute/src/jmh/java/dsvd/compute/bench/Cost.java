package dsvd.compute.bench;

import org.openjdk.jmh.annotations.AuxCounters;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** What a benchmark's calls cannot avoid. JMH reports each count as a rate. */
@State(Scope.Thread)
@AuxCounters(AuxCounters.Type.OPERATIONS)
public class Cost {
    /** Read from memory. */
    public long bytes;

    public long flops;
    /** Visits to 32 bytes at a random place in the cache. */
    public long visits;

    @Setup(Level.Iteration)
    public void clear() {
        bytes = 0;
        flops = 0;
        visits = 0;
    }
}
