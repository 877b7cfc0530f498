package dsvd.compute.mpi;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import dsvd.compute.Heartbeat;
import dsvd.compute.Launch;
import dsvd.compute.mpi.Mpi.Handle;
import dsvd.matrix.runtime.Failure;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.locks.LockSupport;

/** This rank's life in {@code MPI_COMM_WORLD}, in which no wait is without a deadline. */
final class World {
    /** Set by bin/dsvd-ranks, which ends the other ranks itself and must live to note this one's exit code. */
    private static final String SUPERVISED = "DSVD_SUPERVISED";

    private static final int THREAD_SERIALIZED = 2;
    private static final long SPIN_NANOS = 20_000;
    private static final long YIELD_NANOS = 50_000_000;
    private static final long NAP_NANOS = 200_000;

    private final Mpi mpi;
    private final int rank;
    private final Duration timeout;
    // Never freed: the library may write to a request that was given up.
    private final MemorySegment request = Arena.global().allocate(8, 8);
    private final MemorySegment flag = Arena.global().allocate(JAVA_INT);
    private final MemorySegment status = Arena.global().allocate(Mpi.STATUS_BYTES, 8);
    private final MpiBeats beats;
    private final Heartbeat heartbeat;
    private boolean ended;
    private boolean aborted;

    World(Mpi mpi, Launch launch, Duration timeout) {
        this.mpi = mpi;
        this.rank = launch.rank();
        this.timeout = timeout;
        guarded("MPI_Init_thread", 0, 0, THREAD_SERIALIZED, flag.address());
        mpi.call("MPI_Comm_set_errhandler", mpi.of(Handle.WORLD), mpi.of(Handle.ERRORS_RETURN));
        int size = mpi.ask("MPI_Comm_size");
        if (size != launch.ranks() || mpi.ask("MPI_Comm_rank") != rank) {
            throw Failure.noResources(launch.launcher() + " started " + launch.ranks() + " processes, but " + mpi.name
                    + (size == 1 ? " thinks that this one is alone" : " numbers them otherwise")
                    + ". The library and the launcher probably do not match: use the library's own mpirun, choose"
                    + " another srun --mpi plugin, or name the right library in " + Mpi.LIBRARY_VARIABLE + ".");
        }
        beats = new MpiBeats(mpi, rank, size);
        heartbeat = new Heartbeat(beats, timeout);
    }

    /** Starts a non-blocking collective or message, whose last two arguments this adds, and waits for its end. */
    void collective(String function, long... leading) {
        long[] arguments = Arrays.copyOf(leading, leading.length + 2);
        arguments[leading.length] = mpi.of(Handle.WORLD);
        arguments[leading.length + 1] = request.address();
        heartbeat.startWaiting();
        try {
            mpi.call(function, arguments);
            await();
            heartbeat.stopWaiting();
        } catch (Failure e) {
            abort(e.exitCode());
            throw e;
        }
    }

    /** Polls eagerly at first, since polling also moves the data, and then leaves the core to ranks that share it. */
    @SuppressWarnings("ThreadPriorityCheck")
    private void await() {
        long start = System.nanoTime();
        while (true) {
            mpi.call("MPI_Test", request.address(), flag.address(), status.address());
            if (flag.get(JAVA_INT, 0) != 0) {
                return;
            }
            long waited = System.nanoTime() - start;
            if (heartbeat.overdue()) {
                throw Failure.transientFault(overdue());
            } else if (waited > YIELD_NANOS) {
                LockSupport.parkNanos(NAP_NANOS);
            } else if (waited > SPIN_NANOS) {
                Thread.yield();
            }
        }
    }

    /** Calls a function that has no non-blocking form. No thread can be got out of it, so the deadline ends the process. */
    private void guarded(String function, long... arguments) {
        Thread guard = Thread.ofPlatform().daemon().name("mpi-deadline").start(() -> {
            try {
                Thread.sleep(timeout);
                System.err.println("dsvd: " + overdue());
                System.exit(Failure.TRANSIENT);
            } catch (InterruptedException _) {
                // The call has returned in time.
            }
        });
        try {
            mpi.call(function, arguments);
        } finally {
            guard.interrupt();
        }
    }

    private String overdue() {
        return "Rank " + rank + " has waited " + timeout.toSeconds()
                + " s for the others. One of them is lost or stalled; run the job again.";
    }

    /** Ends the job as this process exits, which leaves it the time to say why. */
    void abort(int exitCode) {
        heartbeat.close();
        if (!aborted && !ended && System.getenv(SUPERVISED) == null) {
            Runtime.getRuntime()
                    .addShutdownHook(new Thread(() -> mpi.call("MPI_Abort", mpi.of(Handle.WORLD), exitCode)));
        }
        aborted = true;
    }

    void leave() {
        if (!aborted && !ended) {
            ended = true;
            heartbeat.close();
            // A library may complain of messages that nobody took.
            var _ = beats.received();
            guarded("MPI_Finalize");
        }
    }
}
