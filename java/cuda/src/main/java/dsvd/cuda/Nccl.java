package dsvd.cuda;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import dsvd.compute.Panel;
import dsvd.kernels.NativeFunction;
import dsvd.kernels.NativeLibrary;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Precision;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/** The calls of libnccl that dsvd makes. Constants and signatures are those of {@code nccl.h} in NCCL 2. */
final class Nccl {
    static final String LIBRARY = "libnccl.so.2";

    static final int NCCL_UNIQUE_ID_BYTES = 128;
    static final int NCCL_SUCCESS = 0;
    static final int NCCL_UNHANDLED_CUDA_ERROR = 1;
    static final int NCCL_INVALID_ARGUMENT = 4;
    static final int NCCL_INVALID_USAGE = 5;
    static final int NCCL_IN_PROGRESS = 7;
    static final int NCCL_SUM = 0;
    static final int NCCL_MAX = 2;
    static final int NCCL_MIN = 3;
    static final int NCCL_INT64 = 4;
    static final int NCCL_FLOAT32 = 7;
    static final int NCCL_FLOAT64 = 8;

    private static final Duration ECHO_DELAY = Duration.ofSeconds(2);
    private static final MemoryLayout UNIQUE_ID =
            MemoryLayout.structLayout(MemoryLayout.sequenceLayout(NCCL_UNIQUE_ID_BYTES, JAVA_BYTE));

    private final SymbolLookup library =
            NativeLibrary.find(LIBRARY).orElseThrow(() -> Failure.noResources(LIBRARY + " cannot be loaded."));

    Nccl() {
        // Since 2.22 NCCL would connect, and allocate, at the first use of each algorithm: after the memory has been
        // planned.
        NativeLibrary.setDefault("NCCL_RUNTIME_CONNECT", "0");
    }

    static int type(Panel panel) {
        return panel.precision() == Precision.FLOAT32 ? NCCL_FLOAT32 : NCCL_FLOAT64;
    }

    /** The id of a new communicator. It holds the address of a socket that this process then listens on. */
    byte[] newId() {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment id = arena.allocate(UNIQUE_ID);
            call("ncclGetUniqueId", id.address());
            return id.toArray(JAVA_BYTE);
        }
    }

    /** Joins a communicator on the GPU of the current context, and blocks until all ranks have. */
    long join(byte[] id, int rank, int ranks) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment communicator = arena.allocate(JAVA_LONG);
            int code = initRank(communicator, ranks, arena.allocateFrom(JAVA_BYTE, id), rank);
            if (code == NCCL_INVALID_USAGE) {
                throw Failure.noResources("NCCL refuses these " + ranks + " ranks, most likely because two share a GPU."
                        + " Start at most one rank for each GPU of a node. NCCL_DEBUG=WARN shows NCCL's reason.");
            }
            if (code == NCCL_UNHANDLED_CUDA_ERROR) {
                throw Failure.noResources(
                        "NCCL cannot connect the GPUs: " + describe(code)
                                + ". Each rank must see all the GPUs of its node"
                                + " (--gpus-per-node, not --gpus-per-task), and they need free memory. NCCL_DEBUG=WARN shows NCCL's reason.");
            }
            check(code, "ncclCommInitRank");
            return communicator.get(JAVA_LONG, 0);
        }
    }

    /** Throws if the communicator has failed in the background. */
    void checkHealth(long communicator, String collective) {
        int health = NativeFunction.intFrom(code -> call("ncclCommGetAsyncError", communicator, code));
        if (health != NCCL_SUCCESS && health != NCCL_IN_PROGRESS) {
            // A launcher kills all ranks when the first one exits. That should be the one that knows the cause.
            LockSupport.parkNanos(ECHO_DELAY.toNanos());
        }
        check(health, collective);
    }

    /** Calls a function whose arguments are all integers or pointers. */
    void call(String name, long... arguments) {
        check((int) NativeFunction.of(library, name).call(arguments), name);
    }

    String describe(int code) {
        return NativeFunction.of(library, "ncclGetErrorString").text(code);
    }

    String version() {
        int code = NativeFunction.intFrom(cell -> call("ncclGetVersion", cell));
        return code / 10_000 + "." + code / 100 % 100 + "." + code % 100;
    }

    /** The one call with a signature of its own: the id goes by value. */
    private int initRank(MemorySegment communicator, int ranks, MemorySegment id, int rank) {
        MethodHandle function = Linker.nativeLinker()
                .downcallHandle(
                        library.findOrThrow("ncclCommInitRank"),
                        FunctionDescriptor.of(JAVA_INT, ADDRESS, JAVA_INT, UNIQUE_ID, JAVA_INT));
        try {
            return (int) function.invokeExact(communicator, ranks, id, rank);
        } catch (Throwable e) {
            throw new IllegalStateException(e);
        }
    }

    private void check(int code, String call) {
        if (code == NCCL_INVALID_ARGUMENT || code == NCCL_INVALID_USAGE) {
            throw new IllegalStateException(call + ": " + describe(code));
        }
        if (code != NCCL_SUCCESS && code != NCCL_IN_PROGRESS) {
            throw Failure.transientFault("NCCL failed in " + call + ": " + describe(code)
                    + ". A rank or the network may be lost: run the job again. NCCL_DEBUG=WARN shows more.");
        }
    }
}
