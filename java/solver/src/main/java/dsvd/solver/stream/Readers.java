package dsvd.solver.stream;

import dsvd.matrix.runtime.Failure;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.IntConsumer;

/** The threads that read, check and rewrite tiles. */
public final class Readers implements AutoCloseable {
    private static final int MOST_THREADS = 8;

    private final int threads;
    private final ExecutorService pool;

    /** If the cores do not compute, all of them read. Only {@link #threads} of them rewrite tiles at once, which takes a buffer each. */
    public Readers(int computeThreads, boolean idleCores) {
        this.threads = threadsFor(computeThreads);
        this.pool = Executors.newFixedThreadPool(
                idleCores ? computeThreads : threads,
                Thread.ofPlatform().daemon().name("dsvd-reader-", 0).factory());
    }

    public static int threadsFor(int computeThreads) {
        return Math.min(computeThreads, MOST_THREADS);
    }

    public int threads() {
        return threads;
    }

    /** Starts a task for each number under {@code count}. The result is there when all have ended, well or not. */
    public CompletableFuture<Void> start(int count, IntConsumer task) {
        CompletableFuture<?>[] tasks = new CompletableFuture<?>[count];
        for (int i = 0; i < count; i++) {
            int index = i;
            tasks[i] = CompletableFuture.runAsync(() -> task.accept(index), pool);
        }
        return CompletableFuture.allOf(tasks);
    }

    public void run(int count, IntConsumer task) {
        await(start(count, task));
    }

    public static void await(CompletableFuture<?> tasks) {
        try {
            tasks.get();
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
            Failure.ifInterrupted();
        } catch (ExecutionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : new CompletionException(e.getCause());
        }
    }

    /** Returns when no thread can write to a buffer any more. */
    @Override
    public void close() {
        pool.shutdownNow();
        pool.close();
    }
}
