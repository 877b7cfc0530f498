package dsvd.compute.mpi;

import dsvd.compute.Communicator;
import dsvd.compute.Launch;
import dsvd.compute.Panel;
import dsvd.compute.mpi.Mpi.Handle;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.tile.Precision;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.function.Consumer;

/**
 * The collectives of CPU ranks.
 *
 * <p>MPI only moves the data. Each sum is formed in rank order, so that its bits are the same on every rank and under any
 * library or placement, which MPI's own reductions do not promise. Messages go in pieces through a small buffer, which
 * keeps counts within an {@code int} and the library's temporaries within the memory plan.
 */
public final class MpiCommunicator implements Communicator {
    /** What a rank should allow for the library, its shared-memory segments and our buffers. */
    public static final long HOST_BYTES = 40 * ByteSize.MB;

    private static final long PIECE_BYTES = 2 * ByteSize.MB;
    /** Up to this size over all ranks, one exchange of everything is quicker than two of the shares. */
    private static final long SHORT_BYTES = 64 * 1024;

    /** Not that of {@link MpiBeats}. */
    private static final int ROWS_TAG = 77;

    private final Mpi mpi;
    private final World world;
    private final int rank;
    private final int size;
    private final long pieceBytes;
    // Never freed, as a collective that was given up may still write to them.
    private final MemorySegment outbox;
    private final MemorySegment inbox;

    /**
     * Joins the ranks of a launch, once in the life of a process. A library that does not fit the launcher is a
     * {@link dsvd.matrix.runtime.Failure} with exit code 4.
     *
     * @param timeout how long to wait for the others, now and in each collective
     */
    public MpiCommunicator(Launch launch, Duration timeout) {
        this(launch, timeout, PIECE_BYTES);
    }

    MpiCommunicator(Launch launch, Duration timeout, long pieceBytes) {
        mpi = Mpi.load(launch.launcher(), System.getenv(Mpi.LIBRARY_VARIABLE));
        world = new World(mpi, launch, timeout);
        rank = launch.rank();
        size = launch.ranks();
        this.pieceBytes = Math.max(pieceBytes, (long) Double.BYTES * size * size);
        outbox = Arena.global().allocate(this.pieceBytes, 64);
        inbox = Arena.global().allocate(this.pieceBytes, 64);
    }

    @Override
    public int rank() {
        return rank;
    }

    @Override
    public int size() {
        return size;
    }

    /** {@code all} holds words of 8 bytes, which travel as float64 and are combined as {@code type}. */
    private void allReduce(Panel all, Handle type, Reduction reduction) {
        Handle operation = Handle.valueOf(reduction.name());
        long done = 0;
        while ((all.rows() - done) * all.precision().bytes() * size > Math.min(SHORT_BYTES, pieceBytes)) {
            long share = Math.min(mostEach(all), (all.rows() - done) / size);
            long piece = all.rows(done, share * size).address();
            world.collective("MPI_Ialltoall", piece, share, type(all), inbox.address(), share, type(all));
            Panel sum = fold(all.precision(), share, mpi.of(type), operation);
            world.collective("MPI_Iallgather", sum.address(), share, type(all), piece, share, type(all));
            done += share * size;
        }
        Panel rest = all.rows(done, all.rows() - done);
        if (rest.rows() > 0) {
            gatherToInbox(rest);
            copy(fold(all.precision(), rest.rows(), mpi.of(type), operation), rest);
        }
    }

    @Override
    public void reduce(Panel panel, int root) {
        Panel all = flat(panel);
        inPieces(all, mostEach(all), piece -> {
            long count = piece.rows();
            world.collective("MPI_Igather", piece.address(), count, type(all), inbox.address(), count, type(all), root);
            if (rank == root) {
                copy(fold(all.precision(), count, type(all), Handle.SUM), piece);
            }
        });
    }

    @Override
    public void broadcast(Panel panel, int root) {
        Panel all = flat(panel);
        inPieces(
                all,
                pieceBytes / all.precision().bytes(),
                piece -> world.collective("MPI_Ibcast", piece.address(), piece.rows(), type(all), root));
    }

    /** The barrier keeps the others in step. Far ahead, they would wait past their deadline for a rank 0 that is always in a call. */
    @Override
    public void sendToRoot(Panel panel, int owner) {
        Panel all = flat(panel);
        if (rank == 0 || rank == owner) {
            String function = rank == 0 ? "MPI_Irecv" : "MPI_Isend";
            inPieces(
                    all,
                    pieceBytes / all.precision().bytes(),
                    piece -> world.collective(
                            function, piece.address(), piece.rows(), type(all), owner - rank, ROWS_TAG));
        }
        world.collective("MPI_Ibarrier");
    }

    @Override
    public void reduceScatter(Panel all, Panel mine) {
        inPieces(flat(mine), mostEach(mine), piece -> {
            long count = piece.rows();
            for (int other = 0; other < size; other++) {
                copy(counterpart(all, other, mine, piece), run(outbox, all.precision(), count, other));
            }
            world.collective("MPI_Ialltoall", outbox.address(), count, type(all), inbox.address(), count, type(all));
            copy(fold(all.precision(), count, type(all), Handle.SUM), piece);
        });
    }

    @Override
    public void allGather(Panel mine, Panel all) {
        inPieces(flat(mine), mostEach(mine), piece -> {
            gatherToInbox(piece);
            for (int other = 0; other < size; other++) {
                copy(run(inbox, all.precision(), piece.rows(), other), counterpart(all, other, mine, piece));
            }
        });
    }

    @Override
    public void allReduce(double[] values, Reduction reduction) {
        Panel.inWords(MemorySegment.ofArray(values), outbox, words -> allReduce(words, Handle.DOUBLE, reduction));
    }

    @Override
    public void allReduce(long[] values, Reduction reduction) {
        Panel.inWords(MemorySegment.ofArray(values), outbox, words -> allReduce(words, Handle.LONG, reduction));
    }

    @Override
    public void broadcast(MemorySegment bytes, int root) {
        Panel.inWords(bytes, outbox, words -> broadcast(words, root));
    }

    private void gatherToInbox(Panel piece) {
        long count = piece.rows();
        world.collective("MPI_Iallgather", piece.address(), count, type(piece), inbox.address(), count, type(piece));
    }

    /** Combines the runs in the inbox, in rank order. */
    private Panel fold(Precision precision, long count, long type, Handle operation) {
        Panel result = run(inbox, precision, count, 0);
        for (int other = 1; other < size; other++) {
            long term = run(inbox, precision, count, other).address();
            mpi.call("MPI_Reduce_local", term, result.address(), count, type, mpi.of(operation));
        }
        return result;
    }

    private static void inPieces(Panel column, long most, Consumer<Panel> step) {
        for (long first = 0; first < column.rows(); first += most) {
            step.accept(column.rows(first, Math.min(most, column.rows() - first)));
        }
    }

    /** The length of a piece of which the inbox holds one from every rank. */
    private long mostEach(Panel like) {
        return pieceBytes / size / like.precision().bytes();
    }

    /** What in run {@code index} of {@code all} lies where {@code piece} does in {@code mine}. */
    private static Panel counterpart(Panel all, int index, Panel mine, Panel piece) {
        long first = (piece.address() - mine.address()) / mine.precision().bytes();
        return flat(all).rows(index * mine.elements() + first, piece.rows());
    }

    private static Panel run(MemorySegment box, Precision precision, long count, int index) {
        return Panel.of(box.asSlice(index * count * precision.bytes()), precision, count, 1);
    }

    private static Panel flat(Panel panel) {
        return panel.reshape(panel.elements(), 1);
    }

    private static void copy(Panel from, Panel to) {
        to.segment().copyFrom(from.segment());
    }

    private long type(Panel panel) {
        return mpi.of(panel.precision() == Precision.FLOAT32 ? Handle.FLOAT : Handle.DOUBLE);
    }

    /** Returns at once. The job ends when this process exits, so that the fault can first be reported. */
    @Override
    public void abort(int exitCode) {
        world.abort(exitCode);
    }

    /** Waits for the other ranks, unless this one has aborted. */
    @Override
    public void close() {
        world.leave();
    }

    @Override
    public String toString() {
        return "MPI, " + mpi.name;
    }
}
