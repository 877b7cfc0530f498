package dsvd.steps.validate;

import dsvd.compute.Launch;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Ranks;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongBinaryOperator;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Joins ranks that have no MPI, as those of a GPU job, through a folder that all of them see. A validation has a few dozen sums.
 * For each, the other ranks leave their terms in files, and rank 0 leaves the total.
 */
final class FolderRanks implements Ranks, AutoCloseable {
    private static final String FAILED = "failed";
    private static final long MOST_PAUSE_MILLIS = 50;

    private final Path folder;
    private final Launch launch;
    private final Duration timeout;
    private long round;

    /** The launch has an id, so the folder is new. */
    FolderRanks(Path parent, Launch launch, Duration timeout) {
        this.folder = parent.resolve(".dsvd-ranks-" + launch.id());
        this.launch = launch;
        this.timeout = timeout;
        Failure.onFile(folder, () -> Files.createDirectories(folder));
    }

    @Override
    public int rank() {
        return launch.rank();
    }

    @Override
    public int size() {
        return launch.ranks();
    }

    @Override
    public long[] sum(long[] values) {
        return reduce(values, Long::sum);
    }

    @Override
    public double[] sum(double... values) {
        long[] bits = reduce(
                DoubleStream.of(values).mapToLong(Double::doubleToRawLongBits).toArray(),
                (a, b) -> Double.doubleToRawLongBits(Double.longBitsToDouble(a) + Double.longBitsToDouble(b)));
        Arrays.setAll(values, at -> Double.longBitsToDouble(bits[at]));
        return values;
    }

    /** The other ranks wait for as long as the work takes, which may be a whole partition. */
    @Override
    public Path pathFromRoot(Supplier<Path> work) {
        String name = "path-" + ++round;
        if (launch.rank() == 0) {
            put(name, work.get().toAbsolutePath().toString().getBytes(StandardCharsets.UTF_8));
        }
        return Path.of(new String(await(name, Duration.ofDays(365)), StandardCharsets.UTF_8));
    }

    /** In place, and in the order of the ranks. */
    private long[] reduce(long[] values, LongBinaryOperator plus) {
        round++;
        if (launch.rank() > 0) {
            put(round + "." + launch.rank(), bytes(values));
            ByteBuffer.wrap(await(round + ".total", timeout)).asLongBuffer().get(values);
            return values;
        }
        for (int rank = 1; rank < launch.ranks(); rank++) {
            ByteBuffer terms = ByteBuffer.wrap(await(round + "." + rank, timeout));
            Arrays.setAll(values, at -> plus.applyAsLong(values[at], terms.getLong(Long.BYTES * at)));
        }
        // Every rank has now read all that was left before.
        empty();
        put(round + ".total", bytes(values));
        return values;
    }

    private static byte[] bytes(long[] values) {
        ByteBuffer buffer = ByteBuffer.allocate(Long.BYTES * values.length);
        buffer.asLongBuffer().put(values);
        return buffer.array();
    }

    private void put(String name, byte[] bytes) {
        Failure.onFile(
                folder,
                () -> Files.move(
                        Files.write(folder.resolve("new." + launch.rank()), bytes),
                        folder.resolve(name),
                        StandardCopyOption.ATOMIC_MOVE));
    }

    /** Listing the folder makes NFS look again, where it may remember for a minute that a name was absent. */
    private List<String> names() {
        return Failure.onFile(folder, () -> {
            try (Stream<Path> files = Files.list(folder)) {
                return files.map(file -> file.getFileName().toString()).toList();
            }
        });
    }

    private byte[] await(String name, Duration patience) {
        long start = System.nanoTime();
        for (List<String> names = names(); !names.contains(name); names = names()) {
            long waited = System.nanoTime() - start;
            if (names.contains(FAILED)) {
                throw Failure.transientFault("Another rank has failed. Its own message says why.");
            }
            if (waited > patience.toNanos()) {
                throw Failure.transientFault(
                        "Rank " + launch.rank() + " has waited " + patience.toSeconds() + " s for the others in "
                                + folder + ". All ranks must see that folder. If one is only slow, raise --timeout.");
            }
            LockSupport.parkNanos(Math.clamp(waited / 8, 200_000, MOST_PAUSE_MILLIS * 1_000_000));
            Failure.ifInterrupted();
        }
        return Failure.onFile(folder, () -> Files.readAllBytes(folder.resolve(name)));
    }

    private void empty() {
        names().stream()
                .filter(name -> !name.equals(FAILED))
                .forEach(name -> Failure.onFile(folder, () -> Files.deleteIfExists(folder.resolve(name))));
    }

    /** Ends the waiting of the others. The folder then stays, since no rank knows that it is the last. */
    void abort() {
        round = -1;
        try {
            Files.write(folder.resolve(FAILED), new byte[0]);
        } catch (IOException _) {
            // The others will run into their timeout.
        }
    }

    @Override
    public void close() {
        if (round >= 0 && launch.rank() > 0) {
            put("end." + launch.rank(), new byte[0]);
        } else if (round >= 0) {
            IntStream.range(1, launch.ranks()).forEach(rank -> await("end." + rank, timeout));
            empty();
            Failure.onFile(folder, () -> Files.delete(folder));
        }
    }
}
