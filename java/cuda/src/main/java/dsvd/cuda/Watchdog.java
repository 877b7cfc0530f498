package dsvd.cuda;

import dsvd.compute.Heartbeat;
import dsvd.matrix.runtime.Failure;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Watches the collectives on a stream, for which the host does not wait. After a fault one may never end, and the host would
 * then hang in its next wait, or in any call once the stream's queue is full. So a thread of its own gives the communicator up.
 */
final class Watchdog implements AutoCloseable {
    private static final long PAUSE_NANOS = 100_000_000;

    private final Stream stream;
    private final Heartbeat heartbeat;
    private final Thread thread;
    /** Follows the latest collective. */
    private Event latest;
    /** Stays where it is until it has passed, which shows that the ranks get on. */
    private Event watched;

    private @Nullable String unwatched;
    private volatile boolean closed;

    /**
     * Starts to watch.
     *
     * @param health throws if the communicator has failed in the collective of this name
     * @param overdue the failure of a collective that has passed its deadline
     */
    Watchdog(
            Stream stream,
            Heartbeat heartbeat,
            Consumer<String> health,
            Function<String, Failure> overdue,
            Consumer<RuntimeException> giveUp) {
        this.stream = stream;
        this.heartbeat = heartbeat;
        this.latest = new Event(stream.context);
        this.watched = new Event(stream.context);
        this.thread = Thread.ofPlatform().daemon().name("nccl-watchdog").unstarted(() -> {
            try {
                watch(health, overdue);
            } catch (RuntimeException fault) {
                giveUp.accept(fault);
            }
        });
        thread.start();
    }

    /** To be called after each collective has been queued. */
    synchronized void queued(String name) {
        latest.mark(stream);
        unwatched = name;
    }

    private void watch(Consumer<String> health, Function<String, Failure> overdue) {
        stream.context.bind();
        while (pause()) {
            String name = advance();
            if (name == null || watched.passed()) {
                continue;
            }
            heartbeat.startWaiting();
            while (pause() && !watched.passed()) {
                health.accept(name);
                if (heartbeat.overdue()) {
                    throw overdue.apply(name);
                }
            }
            heartbeat.stopWaiting();
        }
    }

    /** Moves on to the latest collective, and names it, if there has been another. */
    private synchronized @Nullable String advance() {
        String name = unwatched;
        if (name != null) {
            Event passed = watched;
            watched = latest;
            latest = passed;
            unwatched = null;
        }
        return name;
    }

    private boolean pause() {
        if (!closed) {
            LockSupport.parkNanos(PAUSE_NANOS);
        }
        return !closed;
    }

    /** Returns once the thread has ended, and with it any giving up. */
    @Override
    public void close() {
        closed = true;
        LockSupport.unpark(thread);
        try {
            thread.join();
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
        }
    }

    void destroy() {
        latest.destroy();
        watched.destroy();
    }
}
