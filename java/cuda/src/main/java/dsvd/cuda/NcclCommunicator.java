package dsvd.cuda;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dsvd.compute.Communicator;
import dsvd.compute.Heartbeat;
import dsvd.compute.Panel;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.TileShape;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.LongStream;

/**
 * The collectives between GPUs, one GPU a rank.
 *
 * <p>A collective is queued on the stream of the arithmetic, and the host goes on. A {@link Watchdog} holds it to its deadline.
 * Joining and leaving may never end after a fault, so they run on a thread that can be given up.
 */
public final class NcclCommunicator implements Communicator {
    /** The least that a rank allows for the library and its buffers on the host. */
    public static final long HOST_BYTES = 128 * ByteSize.MB;

    /** How long past its deadline a call into NCCL may take before its thread is given up. */
    private static final Duration GRACE = Duration.ofSeconds(10);

    private static final long MEETING_PAUSE_NANOS = 5_000_000;

    /** NCCL searches the topology by a deep recursion, which overflows the 1 MB that a Java thread has. */
    private static final long STACK_BYTES = 16L << 20;

    private final Nccl nccl = new Nccl();
    private final ExecutorService caller = Executors.newSingleThreadExecutor(
            Thread.ofPlatform().name("nccl").stackSize(STACK_BYTES).daemon().factory());
    private final CudaDevice device;
    private final int rank;
    private final int size;
    private final Duration timeout;
    private final long handle;
    private final FileBeats beats;
    private final Heartbeat heartbeat;
    private final Watchdog watchdog;
    /** Keeps the communicator from being freed under a call. */
    private final ReentrantLock inUse = new ReentrantLock();

    private final AtomicBoolean open = new AtomicBoolean(true);
    private final CountDownLatch noticed = new CountDownLatch(1);

    /**
     * Meets the other ranks.
     *
     * @param meetingPlace a folder for this launch alone, the same for all ranks; it is made and removed here
     * @param timeout how long to wait for the others, now and in each collective
     */
    public NcclCommunicator(CudaDevice device, int rank, int size, Path meetingPlace, Duration timeout) {
        this.device = device;
        this.rank = rank;
        this.size = size;
        this.timeout = timeout;
        try (IdExchange exchange = new IdExchange(meetingPlace, rank)) {
            handle = meet(exchange, meetingPlace);
        } catch (RuntimeException e) {
            caller.shutdown();
            throw e;
        }
        beats = new FileBeats(meetingPlace.resolveSibling(meetingPlace.getFileName() + ".alive"));
        heartbeat = new Heartbeat(beats, timeout);
        watchdog = new Watchdog(
                device.compute, heartbeat, name -> nccl.checkHealth(handle, name), this::overdue, this::giveUp);
    }

    @Override
    public int rank() {
        return rank;
    }

    @Override
    public int size() {
        return size;
    }

    @Override
    public void reduce(Panel panel, int root) {
        collective("ncclReduce", panel, panel, panel.elements(), Nccl.type(panel), Nccl.NCCL_SUM, root);
    }

    @Override
    public void broadcast(Panel panel, int root) {
        collective("ncclBroadcast", panel, panel, panel.elements(), Nccl.type(panel), root);
    }

    @Override
    public void reduceScatter(Panel all, Panel mine) {
        collective("ncclReduceScatter", all, mine, mine.elements(), Nccl.type(mine), Nccl.NCCL_SUM);
    }

    @Override
    public void allGather(Panel mine, Panel all) {
        collective("ncclAllGather", mine, all, mine.elements(), Nccl.type(mine));
    }

    @Override
    public void allReduce(double[] values, Reduction reduction) {
        allReduce(MemorySegment.ofArray(values), Nccl.NCCL_FLOAT64, reduction);
    }

    @Override
    public void allReduce(long[] values, Reduction reduction) {
        allReduce(MemorySegment.ofArray(values), Nccl.NCCL_INT64, reduction);
    }

    private void allReduce(MemorySegment values, int type, Reduction reduction) {
        int operation =
                switch (reduction) {
                    case SUM -> Nccl.NCCL_SUM;
                    case MAX -> Nccl.NCCL_MAX;
                    case MIN -> Nccl.NCCL_MIN;
                };
        throughDevice(values, part -> collective("ncclAllReduce", part, part, part.elements(), type, operation));
    }

    @Override
    public void broadcast(MemorySegment bytes, int root) {
        throughDevice(bytes, part -> broadcast(part, root));
    }

    /** NCCL cannot end other processes. They see the connections drop, or reach their deadline. */
    @Override
    public void abort(int exitCode) {
        end("ncclCommAbort");
    }

    @Override
    public void close() {
        try {
            if (open.get()) {
                device.compute.await();
            }
            end("ncclCommDestroy");
        } catch (Failure _) {
            // Every result that the host has used was waited for, and any fault of it has been thrown.
            end("ncclCommAbort");
        }
    }

    private void end(String how) {
        noticed.countDown();
        watchdog.close();
        leave(how);
        if (!caller.isShutdown()) {
            caller.shutdown();
            device.context.release(watchdog::destroy);
        }
    }

    private long meet(IdExchange exchange, Path place) {
        long start = System.nanoTime();
        BooleanSupplier late = () -> System.nanoTime() - start > timeout.toNanos();
        if (rank != 0 && !poll(() -> exchange.reply().isPresent(), late)) {
            throw notMet(place);
        }
        byte[] id = rank == 0 ? nccl.newId() : exchange.reply().orElseThrow();
        Future<Long> joining = caller.submit(() -> {
            device.context.bind();
            return nccl.join(id, rank, size);
        });
        BooleanSupplier joined = () -> {
            if (rank == 0) {
                exchange.answer(id);
            }
            return joining.isDone();
        };
        poll(joined, late);
        return outcome(joining, Duration.ZERO).orElseThrow(() -> notMet(place));
    }

    /** The arguments between the count and the communicator are {@code options}. */
    private void collective(String name, Panel from, Panel to, long count, long... options) {
        if (!from.contiguous() || !to.contiguous()) {
            throw new IllegalStateException(name + " on a panel with gaps");
        }
        if (count == 0) {
            return;
        }
        LongStream.Builder arguments = LongStream.builder();
        arguments.add(from.address()).add(to.address()).add(count);
        Arrays.stream(options).forEach(arguments);
        arguments.add(handle).add(Pointers.valueOf(device.compute.handle));
        inUse.lock();
        try {
            device.context.requireSound();
            if (!open.get()) {
                throw new IllegalStateException(name + " on a closed communicator");
            }
            nccl.call(name, arguments.build().toArray());
            watchdog.queued(name);
        } finally {
            inUse.unlock();
        }
    }

    private Failure overdue(String collective) {
        return Failure.transientFault("Rank " + rank + " waited " + timeout.toSeconds() + " s in " + collective
                + ": another rank or the network has stalled. Run the job again.");
    }

    /** Aborting ends NCCL's kernels, and so the host's wait. A host that cannot be got out of the driver ends with the process. */
    private void giveUp(RuntimeException fault) {
        device.context.fail(fault);
        try {
            if (inUse.tryLock(GRACE.toNanos(), NANOSECONDS)) {
                inUse.unlock();
                leave("ncclCommAbort");
            } else {
                device.context.abandon();
            }
            if (!noticed.await(GRACE.toNanos(), NANOSECONDS)) {
                System.err.println("dsvd: " + fault.getMessage());
                System.exit(Failure.TRANSIENT);
            }
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
        }
    }

    private void throughDevice(MemorySegment bytes, Consumer<Panel> collective) {
        try (Arena arena = Arena.ofConfined()) {
            long size = Math.min(TileShape.align(bytes.byteSize()), device.smallBuffer.bytes());
            Panel.inWords(bytes, arena.allocate(size, Double.BYTES), onHost -> {
                Panel onDevice = device.smallBuffer.panel(Precision.FLOAT64, onHost.rows(), 1);
                device.copy(onHost, onDevice);
                collective.accept(onDevice);
                device.copy(onDevice, onHost);
            });
        }
    }

    private void leave(String how) {
        if (!open.getAndSet(false)) {
            return;
        }
        heartbeat.close();
        beats.remove();
        Future<Boolean> leaving = caller.submit(() -> {
            nccl.call(how, handle);
            return true;
        });
        try {
            outcome(leaving, GRACE);
        } catch (Failure _) {
            // The work is done or has failed already, and a peer that left first changes neither.
            device.context.abandon();
        }
    }

    /** What a call into NCCL gave, or nothing if it is stuck. The GPU is then given up too: any wait for it could hang. */
    private <T> Optional<T> outcome(Future<T> call, Duration patience) {
        try {
            return Optional.of(call.get(patience.toNanos(), NANOSECONDS));
        } catch (TimeoutException | InterruptedException _) {
            device.context.abandon();
            return Optional.empty();
        } catch (ExecutionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e);
        }
    }

    /** Whether the condition came to hold before it was too late. Pauses grow with the time waited so far. */
    private static boolean poll(BooleanSupplier condition, BooleanSupplier late) {
        long start = System.nanoTime();
        while (!condition.getAsBoolean()) {
            if (late.getAsBoolean()) {
                return false;
            }
            LockSupport.parkNanos(Math.min(MEETING_PAUSE_NANOS, (System.nanoTime() - start) / 8));
        }
        return true;
    }

    private Failure notMet(Path place) {
        return Failure.transientFault(
                "Rank " + rank + " waited " + timeout.toSeconds() + " s and did not meet the other " + (size - 1)
                        + ". Every rank must start, use a GPU, and see the folder " + place + ".");
    }

    @Override
    public String toString() {
        return "NCCL " + nccl.version();
    }
}
