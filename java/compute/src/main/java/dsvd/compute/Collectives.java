package dsvd.compute;

import static java.nio.charset.StandardCharsets.UTF_8;

import dsvd.compute.Communicator.Reduction;
import dsvd.matrix.runtime.Ranks;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The collectives of a run, in place. It counts their time and bytes, and skips them for a single rank. */
public final class Collectives implements Ranks {
    private final Communicator communicator;
    private long nanos;
    private long bytes;

    public Collectives(Communicator communicator) {
        this.communicator = communicator;
    }

    @Override
    public int rank() {
        return communicator.rank();
    }

    @Override
    public int size() {
        return communicator.size();
    }

    @Override
    public double[] sum(double... values) {
        return allReduce(values, Reduction.SUM);
    }

    @Override
    public long[] sum(long[] values) {
        return allReduce(values, Reduction.SUM);
    }

    public double[] max(double... values) {
        return allReduce(values, Reduction.MAX);
    }

    public long max(long value) {
        return allReduce(new long[] {value}, Reduction.MAX)[0];
    }

    public long min(long value) {
        return allReduce(new long[] {value}, Reduction.MIN)[0];
    }

    private double[] allReduce(double[] values, Reduction reduction) {
        count(Double.BYTES * (long) values.length, () -> communicator.allReduce(values, reduction));
        return values;
    }

    public long[] allReduce(long[] values, Reduction reduction) {
        count(Long.BYTES * (long) values.length, () -> communicator.allReduce(values, reduction));
        return values;
    }

    /** Overwrites the values with those of rank 0. */
    public double[] broadcastFromRoot(double[] values) {
        broadcast(MemorySegment.ofArray(values), 0);
        return values;
    }

    @Override
    public long broadcastFromRoot(long value) {
        long[] cell = {value};
        broadcast(MemorySegment.ofArray(cell), 0);
        return cell[0];
    }

    @Override
    public Path pathFromRoot(Supplier<Path> work) {
        Path path = isRoot() ? work.get() : Path.of("");
        byte[] own = path.toString().getBytes(UTF_8);
        byte[] text = Arrays.copyOf(own, (int) broadcastFromRoot(own.length));
        broadcast(MemorySegment.ofArray(text), 0);
        return isRoot() ? path : Path.of(new String(text, UTF_8));
    }

    /** Rank 0's new file or folder, if every rank can write to it. Its path must hold a name that is unique to this run. */
    public Optional<Path> sharedFromRoot(@Nullable Path ofRoot) {
        Path path = pathFromRoot(() -> Objects.requireNonNull(ofRoot).toAbsolutePath());
        return any(!Files.isWritable(path)) ? Optional.empty() : Optional.of(path);
    }

    public void sendToRoot(Panel panel, int owner) {
        count(owner == rank() ? panel.bytes() : 0, () -> communicator.sendToRoot(panel, owner));
    }

    public void broadcast(MemorySegment values, int root) {
        count(root == rank() ? values.byteSize() : 0, () -> communicator.broadcast(values, root));
    }

    public void broadcast(Panel panel, int root) {
        count(root == rank() ? panel.bytes() : 0, () -> communicator.broadcast(panel, root));
    }

    public void reduce(Panel panel, int root) {
        count(panel.bytes(), () -> communicator.reduce(panel, root));
    }

    public void allGather(Panel mine, Panel all) {
        count(mine.bytes(), () -> communicator.allGather(mine, all));
    }

    public void reduceScatter(Panel all, Panel mine) {
        count(all.bytes(), () -> communicator.reduceScatter(all, mine));
    }

    public double seconds() {
        return nanos * 1e-9;
    }

    /** The bytes that this rank has given to collectives. */
    public long bytes() {
        return bytes;
    }

    private void count(long given, Runnable collective) {
        if (size() > 1) {
            long start = System.nanoTime();
            collective.run();
            nanos += System.nanoTime() - start;
            bytes += given;
        }
    }
}
