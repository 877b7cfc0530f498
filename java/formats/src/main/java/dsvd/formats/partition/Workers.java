package dsvd.formats.partition;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.function.Supplier;

/** Runs numbered tasks on threads with the outcome of one thread: the fault that is thrown is that of the first task. */
final class Workers {
    private Workers() {}

    /** The results in order. Each thread takes one of {@code workers}; none is left running on return. */
    static <T> List<T> run(int threads, int tasks, Supplier<IntFunction<T>> workers) {
        List<T> results = new ArrayList<>(Collections.nCopies(tasks, null));
        AtomicInteger next = new AtomicInteger();
        ConcurrentNavigableMap<Integer, Throwable> faults = new ConcurrentSkipListMap<>();
        Runnable work = () -> {
            int task = -1;
            try {
                IntFunction<T> worker = workers.get();
                while (faults.isEmpty() && (task = next.getAndIncrement()) < tasks) {
                    results.set(task, worker.apply(task));
                }
            } catch (RuntimeException | Error e) {
                faults.put(task, e);
            }
        };
        List<Thread> others = new ArrayList<>();
        while (others.size() + 1 < Math.min(threads, tasks)) {
            others.add(Thread.ofPlatform().name("partition").daemon().start(work));
        }
        work.run();
        try {
            for (Thread thread : others) {
                thread.join();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
        if (faults.isEmpty()) {
            return results;
        }
        if (faults.firstEntry().getValue() instanceof Error error) {
            throw error;
        }
        throw (RuntimeException) faults.firstEntry().getValue();
    }
}
