package dsvd.cloud;

import dsvd.matrix.file.OpenFile;
import dsvd.matrix.file.Scratch;
import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Cleaner;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.BitSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The parts of one object that have been asked for, in a sparse local file. So each byte crosses the network once, however many passes
 * there are. Where the object is read in order, requests run ahead of the reader.
 */
final class Mirror {
    static final int BLOCK_BYTES = 1 << 17;

    private static final int REQUEST_BLOCKS = 32;
    /** For a long range that is known to be wanted. The client's work on a request is that of copying several megabytes. */
    private static final int LONG_REQUEST_BLOCKS = 256;

    private static final int MOST_AHEAD_BLOCKS = 512;
    /** Fetching ahead may pass the end of a rank's share, so it goes one block for so many that have been read in a row. */
    private static final int RUN_OVER_AHEAD = 12;

    private static final int REQUESTS_AT_ONCE = 16;
    private static final ExecutorService FETCHERS = Executors.newFixedThreadPool(
            REQUESTS_AT_ONCE,
            Thread.ofPlatform().daemon().name("dsvd-fetch-", 0).factory());
    private static final Cleaner CLEANER = Cleaner.create();
    private static final AtomicLong FILES = new AtomicLong();
    private static final AtomicReference<@Nullable Scratch> FOLDER = new AtomicReference<>();

    static {
        // Otherwise only five connections would be kept for the next request.
        System.getProperties().putIfAbsent("http.maxConnections", String.valueOf(REQUESTS_AT_ONCE));
    }

    /** Opens a range of the object. */
    interface Ranges {
        InputStream open(long from, long to) throws IOException;
    }

    final Path file = folder().resolve(String.valueOf(FILES.incrementAndGet()));
    final ObjectStore.Stored object;

    private final Ranges ranges;
    private final Function<IOException, Failure> fault;
    private final int blocks;
    private final Object writing = new Object();
    private final BitSet asked = new BitSet();
    private final BitSet read = new BitSet();
    /** By their first block. One that has failed stays. */
    private final NavigableMap<Integer, Fetch> pending = new TreeMap<>();

    private record Fetch(int end, Future<?> done) {}

    /** {@code content} is a file that holds all of it already, and is taken over. */
    Mirror(ObjectStore.Stored object, Ranges ranges, Function<IOException, Failure> fault, @Nullable Path content) {
        this.object = object;
        this.ranges = ranges;
        this.fault = fault;
        this.blocks = Math.toIntExact(Math.ceilDiv(object.bytes(), BLOCK_BYTES));
        Path own = file;
        if (content == null) {
            Failure.onFile(own, () -> {
                try (RandomAccessFile sparse = new RandomAccessFile(own.toFile(), "rw")) {
                    sparse.setLength(object.bytes());
                }
            });
        } else {
            var _ = Failure.onFile(own, () -> Files.move(content, own));
            asked.set(0, blocks);
        }
        CLEANER.register(this, own.toFile()::delete);
    }

    /** In {@code TMPDIR}, where clusters name a node's own disk, or else in the current folder: the system's own is often small. */
    private static synchronized Path folder() {
        Scratch scratch = FOLDER.get();
        if (scratch == null) {
            Path place = Stream.of(System.getenv("TMPDIR"), System.getProperty("user.dir"))
                    .filter(name -> name != null && !name.isEmpty())
                    .map(Path::of)
                    .filter(Files::isWritable)
                    .findFirst()
                    .orElse(Path.of(System.getProperty("java.io.tmpdir")));
            scratch = Scratch.beside(place);
            FOLDER.set(scratch);
        }
        return scratch.path();
    }

    /** Returns when the file has these bytes. */
    void fetch(long from, long bytes) {
        int first = (int) Math.min(blocks, from / BLOCK_BYTES);
        int end = (int) Math.min(blocks, Math.ceilDiv(from + Math.min(bytes, object.bytes()), BLOCK_BYTES));
        for (Fetch fetch : first < end ? request(first, end) : List.<Fetch>of()) {
            try {
                fetch.done.get();
            } catch (InterruptedException _) {
                Thread.currentThread().interrupt();
                Failure.ifInterrupted();
            } catch (ExecutionException e) {
                throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e);
            }
        }
    }

    synchronized boolean wasRead() {
        return !read.isEmpty();
    }

    /** Starts to fetch all of it. */
    void prefetch() {
        prefetch(0, object.bytes());
    }

    synchronized void prefetch(long from, long end) {
        ask(
                object.ranged() ? (int) (from / BLOCK_BYTES) : 0,
                object.ranged() ? (int) Math.ceilDiv(end, BLOCK_BYTES) : blocks);
    }

    private synchronized List<Fetch> request(int first, int end) {
        if (read.nextClearBit(first) < end) {
            read.set(first, end);
            int run = end - 1 - read.previousClearBit(first);
            int ahead = Math.min(MOST_AHEAD_BLOCKS, run / RUN_OVER_AHEAD);
            // In whole requests once the run is long, and never a block at a time while it is short.
            int step = Math.clamp(Integer.highestOneBit(ahead), 1, REQUEST_BLOCKS);
            ask(object.ranged() ? first : 0, object.ranged() ? Math.min(blocks, (end + ahead) / step * step) : blocks);
        }
        Integer start = pending.floorKey(first);
        return pending.subMap(start == null ? first : start, end).values().stream()
                .filter(fetch -> fetch.end > first)
                .toList();
    }

    private void ask(int first, int end) {
        int most = Math.clamp((end - first) / (4 * REQUESTS_AT_ONCE), REQUEST_BLOCKS, LONG_REQUEST_BLOCKS);
        for (int from = asked.nextClearBit(first); from < end; from = asked.nextClearBit(from)) {
            int next = asked.nextSetBit(from);
            int to = Math.min(next < 0 ? end : Math.min(next, end), object.ranged() ? from + most : end);
            int start = from;
            asked.set(from, to);
            pending.put(from, new Fetch(to, FETCHERS.submit(() -> copy(start, to))));
        }
    }

    /** A request that breaks off is made again for what is left. */
    private void copy(int first, int end) {
        long to = Math.min(object.bytes(), (long) end * BLOCK_BYTES);
        byte[] buffer = new byte[BLOCK_BYTES];
        try (OpenFile out = OpenFile.of(file, StandardOpenOption.WRITE)) {
            out.advance((long) first * BLOCK_BYTES);
            Attempts.of(() -> {
                try (InputStream in = ranges.open(out.cursor(), to)) {
                    while (out.cursor() < to) {
                        int count = (int) Math.min(buffer.length, to - out.cursor());
                        if (in.readNBytes(buffer, 0, count) < count) {
                            throw new IOException("the connection broke off");
                        }
                        // The kernel takes one writer of a file at a time, and would let the others spin.
                        synchronized (writing) {
                            out.append(MemorySegment.ofArray(buffer).asSlice(0, count));
                        }
                    }
                }
                return to;
            });
        } catch (IOException e) {
            throw fault.apply(e);
        }
        synchronized (this) {
            pending.remove(first);
        }
    }
}
