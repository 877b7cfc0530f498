package dsvd.steps.cli;

import dsvd.matrix.runtime.ByteSize;
import java.time.Duration;

/**
 * Keeps garbage out of the resident set. The serial collector grows its old generation up to the largest heap before it
 * first collects there, so every buffer that outlives a young collection, such as a page being decoded, would stay.
 */
final class HeapWatch implements AutoCloseable {
    private static final Duration INTERVAL = Duration.ofMillis(40);
    /** The young generation of bin/lib/jvm.options, and as much again of garbage in the old one. */
    private static final long SLACK_BYTES = 32 * ByteSize.MB;

    private final Thread thread = Thread.ofPlatform().name("heap").daemon().start(HeapWatch::watch);

    private static void watch() {
        long live = 0;
        try {
            while (true) {
                Thread.sleep(INTERVAL);
                if (used() > live + live / 8 + SLACK_BYTES) {
                    System.gc();
                    live = used();
                }
            }
        } catch (InterruptedException _) {
            // The command has ended.
        }
    }

    private static long used() {
        return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    }

    @Override
    public void close() {
        thread.interrupt();
    }
}
