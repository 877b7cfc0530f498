package dsvd.cuda;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;

/** Ranks as threads, each on its own GPU. */
final class TestRanks {
    private TestRanks() {}

    /** Runs {@code work} with the device and the number of each rank, and throws what the first failed rank threw. */
    static void run(int ranks, BiConsumer<CudaDevice, Integer> work) {
        assumeTrue(TestGpus.count() >= ranks, "this machine has fewer than " + ranks + " GPUs");
        List<CompletableFuture<Void>> running = IntStream.range(0, ranks)
                .mapToObj(rank -> CompletableFuture.runAsync(
                        () -> {
                            try (CudaDevice device = TestGpus.open(rank, false)) {
                                work.accept(device, rank);
                            }
                        },
                        Thread.ofPlatform().daemon()::start))
                .toList();
        try {
            CompletableFuture.allOf(running.toArray(CompletableFuture[]::new)).join();
        } catch (CompletionException e) {
            throw new AssertionError("a rank failed: " + e.getCause(), e.getCause());
        }
    }
}
