package dsvd.matrix.runtime;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Threads that share numbered jobs. Each job has a fixed worker, so that sums come out the same on every run. */
public final class Parallel {
    /** One piece of work. Jobs of one {@code worker} never overlap, so they can share its buffers. */
    @FunctionalInterface
    public interface Body {
        void run(int worker, long index);
    }

    private Parallel() {}

    /** Runs job {@code i} on worker {@code i % workers}. The first fault ends the work, and is thrown here. */
    public static void run(int workers, long jobs, Body job) {
        AtomicReference<@Nullable Throwable> fault = new AtomicReference<>();
        List<Thread> threads = new ArrayList<>();
        for (int other = 1; other < Math.min(workers, jobs); other++) {
            int worker = other;
            threads.add(Thread.ofPlatform().daemon().start(() -> work(worker, workers, jobs, job, fault)));
        }
        work(0, workers, jobs, job, fault);
        boolean interrupted = false;
        // The caller may free the jobs' buffers next, so even an interrupt waits for them.
        while (!threads.isEmpty()) {
            try {
                threads.getLast().join();
                threads.removeLast();
            } catch (InterruptedException _) {
                interrupted = true;
                fault.compareAndSet(null, new CancellationException("The thread was interrupted."));
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
        switch (fault.get()) {
            case null -> {}
            case RuntimeException e -> throw e;
            case Error e -> throw e;
            case Throwable e -> throw new IllegalStateException(e);
        }
    }

    private static void work(int worker, int workers, long jobs, Body job, AtomicReference<@Nullable Throwable> fault) {
        try {
            for (long index = worker; index < jobs && fault.get() == null; index += workers) {
                Failure.ifInterrupted();
                job.run(worker, index);
            }
        } catch (RuntimeException | Error e) {
            fault.compareAndSet(null, e);
        }
    }
}
