package dsvd.compute.mpi;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import dsvd.compute.Heartbeat;
import dsvd.compute.mpi.Mpi.Handle;
import dsvd.matrix.runtime.Failure;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.BitSet;
import java.util.concurrent.locks.LockSupport;

/** Beats as empty messages, since ranks on the CPU need not share a folder. */
final class MpiBeats implements Heartbeat.Line {
    private static final int TAG = 1;
    /** A first message to a rank may have to make the connection, which goes on only while MPI is being called. */
    private static final int POLLS = 100;

    private static final long POLL_NANOS = 1_000_000;

    private final Mpi mpi;
    private final int rank;
    private final int size;
    // Never freed: the library may write to a request that was given up.
    private final MemorySegment requests;
    private final BitSet underWay = new BitSet();

    MpiBeats(Mpi mpi, int rank, int size) {
        this.mpi = mpi;
        this.rank = rank;
        this.size = size;
        this.requests = Arena.global().allocate((long) Long.BYTES * size, Long.BYTES);
    }

    @Override
    public void send() {
        try {
            for (int other = 0; other < size; other++) {
                if (other != rank && !underWay.get(other)) {
                    mpi.call("MPI_Isend", 0, 0, mpi.of(Handle.LONG), other, TAG, mpi.of(Handle.WORLD), request(other));
                    underWay.set(other);
                }
            }
            for (int poll = 0; poll < POLLS && !underWay.isEmpty(); poll++) {
                for (int other : underWay.stream().toArray()) {
                    underWay.set(other, !holds("MPI_Test", request(other)));
                }
                LockSupport.parkNanos(POLL_NANOS);
            }
        } catch (Failure _) {
            // The next collective meets the same fault, and reports it.
        }
    }

    @Override
    public boolean received() {
        boolean any = false;
        try (Arena arena = Arena.ofConfined()) {
            long status = arena.allocate(Mpi.STATUS_BYTES, Long.BYTES).address();
            while (holds("MPI_Iprobe", mpi.anySource(), TAG, mpi.of(Handle.WORLD))) {
                mpi.call("MPI_Recv", 0, 0, mpi.of(Handle.LONG), mpi.anySource(), TAG, mpi.of(Handle.WORLD), status);
                any = true;
            }
        }
        return any;
    }

    /** Calls a function whose last two arguments are a flag and a status. */
    private boolean holds(String function, long... leading) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment flag = arena.allocate(JAVA_INT);
            long[] arguments = Arrays.copyOf(leading, leading.length + 2);
            arguments[leading.length] = flag.address();
            arguments[leading.length + 1] =
                    arena.allocate(Mpi.STATUS_BYTES, Long.BYTES).address();
            mpi.call(function, arguments);
            return flag.get(JAVA_INT, 0) != 0;
        }
    }

    private long request(int other) {
        return requests.address() + (long) Long.BYTES * other;
    }
}
