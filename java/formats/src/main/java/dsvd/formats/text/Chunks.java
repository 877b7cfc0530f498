package dsvd.formats.text;

import dsvd.formats.MatrixSink;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Parses the rest of a text on many threads, with the outcome of one: results are handed on in file order, and the
 * fault that is reported is the first in the file.
 */
public final class Chunks {
    /** The limit on one line or record. */
    public static final int MAX_LINE = 1 << 30;

    /** Small enough that a chunk and its results stay in a core's cache. */
    private static final int CHUNK_BYTES = 1 << 18;
    /** What a parser may hold for each byte of text: two bytes can be a double or more, in an array that doubles. */
    private static final int HELD_PER_BYTE = 16;

    /** The work of one thread, which keeps its buffers from chunk to chunk. */
    public interface Parser {
        /** Parses into the parser's own buffers, while other threads do the same. */
        void parse(Chunk chunk);

        /** Hands on what {@link #parse} found. Calls come one at a time, in file order; the chunk is unchanged. */
        void commit(Chunk chunk);
    }

    /** Finds where a chunk may end. */
    @FunctionalInterface
    public interface Boundary {
        /** The offset past the line feed of the last whole record, or 0 if there is none. A record starts at 0. */
        int lastRecordEnd(byte[] bytes, int length);
    }

    private final TextInput text;
    private final MatrixSink sink;
    private final Boundary boundary;
    private final Supplier<? extends Parser> parsers;
    private final int threads;
    private final Object reading = new Object();
    private final Object committing = new Object();
    private final List<Thread> started = new ArrayList<>();

    private long taken;
    private long held;
    private boolean drained;
    private long committed;
    private volatile @Nullable Throwable fault;

    private Chunks(
            TextInput text, int threads, MatrixSink sink, Boundary boundary, Supplier<? extends Parser> parsers) {
        this.text = text;
        this.sink = sink;
        this.boundary = boundary;
        this.parsers = parsers;
        this.threads = Math.clamp(sink.readerMemory() / 4 / (CHUNK_BYTES * HELD_PER_BYTE), 1, threads);
    }

    /** Parses text whose records are lines. It takes a quarter of the reader's memory, and more for long lines. */
    public static void parse(TextInput text, int threads, MatrixSink sink, Supplier<? extends Parser> parsers) {
        parse(text, threads, sink, Chunks::lastLineEnd, parsers);
    }

    /** Parses text whose records can span lines. The last chunk is all that is left, whatever the boundary says. */
    public static void parse(
            TextInput text, int threads, MatrixSink sink, Boundary boundary, Supplier<? extends Parser> parsers) {
        new Chunks(text, threads, sink, boundary, parsers).run();
    }

    public static int lastLineEnd(byte[] bytes, int length) {
        int end = length;
        while (end > 0 && bytes[end - 1] != '\n') {
            end--;
        }
        return end;
    }

    private void run() {
        work(true);
        try {
            // No thread starts another once the text is drained or a fault is known.
            List<Thread> others;
            synchronized (reading) {
                drained = true;
                others = List.copyOf(started);
            }
            for (Thread thread : others) {
                thread.join();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
        switch (fault) {
            case null -> {}
            case RuntimeException e -> throw e;
            case Error e -> throw e;
            default -> throw new IllegalStateException(fault);
        }
    }

    private void work(boolean first) {
        Chunk chunk = new Chunk(text.file());
        Parser parser = null;
        while (fault == null) {
            long turn = -1;
            Throwable thrown = null;
            try {
                synchronized (reading) {
                    if (drained || (!first && held > sink.readerMemory() / 2)) {
                        // Where lines are long, the memory is better spent on one thread.
                        held -= (long) chunk.bytes.length * HELD_PER_BYTE;
                        return;
                    }
                    turn = taken++;
                    drained = true;
                    fill(chunk);
                    drained = text.exhausted();
                    parser = parser == null ? parsers.get() : parser;
                    if (!drained && started.size() + 1 < threads) {
                        started.add(Thread.ofPlatform().name("parse").daemon().start(() -> work(false)));
                    }
                }
                parser.parse(chunk);
            } catch (RuntimeException | Error e) {
                thrown = e;
            }
            commit(turn, parser, chunk, thrown);
        }
    }

    private void commit(long turn, @Nullable Parser parser, Chunk chunk, @Nullable Throwable thrown) {
        synchronized (committing) {
            try {
                while (committed < turn && fault == null) {
                    committing.wait();
                }
                if (fault == null && thrown == null && parser != null) {
                    parser.commit(chunk);
                } else if (fault == null) {
                    fault = thrown;
                }
            } catch (InterruptedException | RuntimeException | Error e) {
                fault = e;
            }
            committed++;
            committing.notifyAll();
        }
    }

    private void fill(Chunk chunk) {
        int length = 0;
        for (int wanted = CHUNK_BYTES; ; wanted *= 2) {
            if (chunk.bytes.length < wanted + 2 * Chunk.SLACK) {
                int size = wanted + 2 * Chunk.SLACK;
                held += (long) (size - chunk.bytes.length) * HELD_PER_BYTE;
                if (memoryFor(wanted) > sink.readerMemory()) {
                    refuseLine(chunk, length, wanted);
                }
                chunk.bytes = Arrays.copyOf(chunk.bytes, size);
            }
            length = text.take(chunk.bytes, length, wanted - length);
            int cut = text.exhausted() ? length : boundary.lastRecordEnd(chunk.bytes, length);
            if (cut > 0 || text.exhausted()) {
                text.cut(chunk, cut, length);
                sink.advanced(text.share());
                return;
            }
            if (wanted == MAX_LINE) {
                throw tooLong();
            }
        }
    }

    private static long memoryFor(long chunkBytes) {
        return chunkBytes * HELD_PER_BYTE / 2;
    }

    /** Reads on to the end of a line that does not fit, to tell one past the limit from one that more memory cures. */
    private void refuseLine(Chunk chunk, int taken, int wanted) {
        long length = taken;
        for (boolean ended = false; !ended && !text.exhausted(); ) {
            int count = text.take(chunk.bytes, 0, CHUNK_BYTES);
            int end = Words.indexOf(chunk.bytes, 0, count, '\n');
            ended = end < count;
            length += end;
            if (length >= MAX_LINE) {
                throw tooLong();
            }
        }
        sink.requireMemory(
                text.file() + ", line " + text.nextLine() + ": a line of " + ByteSize.format((double) length),
                memoryFor(Math.max(wanted, 2 * Long.highestOneBit(length))));
    }

    private Failure tooLong() {
        return text.bad(text.nextLine(), "the line is longer than the limit of " + ByteSize.format(MAX_LINE) + ".");
    }
}
