package dsvd.compute.mpi;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import dsvd.compute.Launch.Launcher;
import dsvd.kernels.NativeFunction;
import dsvd.kernels.NativeLibrary;
import dsvd.matrix.runtime.Failure;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * An MPI library. Handles are from each family's {@code mpi.h}: the addresses of symbols in Open MPI, and 32-bit constants
 * in MPICH and its relatives (Intel MPI, Cray MPICH, MVAPICH).
 */
final class Mpi {
    static final String LIBRARY_VARIABLE = "DSVD_MPI_LIBRARY";

    /** More than an {@code MPI_Status} takes in either family. */
    static final int STATUS_BYTES = 64;

    private static final List<String> OPEN_MPI = List.of("libmpi.so.40", "libmpi.40.dylib");
    private static final List<String> MPICH =
            List.of("libmpich.so.12", "libmpi.so.12", "libmpi_cray.so.12", "libmpi.12.dylib");
    private static final int MAX_ERROR_STRING = 1024;

    /** A predefined object. */
    enum Handle {
        WORLD("ompi_mpi_comm_world", 0x44000000),
        ERRORS_RETURN("ompi_mpi_errors_return", 0x54000001),
        FLOAT("ompi_mpi_float", 0x4c00040a),
        DOUBLE("ompi_mpi_double", 0x4c00080b),
        LONG("ompi_mpi_long", 0x4c000807),
        MIN("ompi_mpi_op_min", 0x58000002),
        SUM("ompi_mpi_op_sum", 0x58000003),
        MAX("ompi_mpi_op_max", 0x58000001);

        private final String symbol;
        private final int constant;

        Handle(String symbol, int constant) {
            this.symbol = symbol;
            this.constant = constant;
        }
    }

    final String name;
    private final SymbolLookup symbols;
    private final boolean open;
    private final Map<Handle, Long> handles = new EnumMap<>(Handle.class);
    private final Map<String, NativeFunction> functions = new HashMap<>();

    private Mpi(String name, SymbolLookup symbols) {
        this.name = name;
        this.symbols = symbols;
        open = symbols.find(Handle.WORLD.symbol).isPresent();
        for (Handle handle : Handle.values()) {
            handles.put(handle, open ? symbols.findOrThrow(handle.symbol).address() : handle.constant);
        }
    }

    /** The library that the user has named, or else the first that can speak to the launcher. */
    static Mpi load(Launcher launcher, @Nullable String named) {
        List<String> names =
                switch (launcher) {
                    case OPEN_MPI -> OPEN_MPI;
                    case HYDRA, PALS, SRUN_PMI -> MPICH;
                    case SRUN_PMIX -> List.of(OPEN_MPI.getFirst(), MPICH.get(0), MPICH.get(1));
                    case SRUN ->
                        throw Failure.noResources(
                                "srun started several processes with no MPI plugin, so each would"
                                        + " think that it is alone. Use srun --mpi=pmix for Open MPI, or --mpi=pmi2 for MPICH.");
                    case NONE, FORK ->
                        throw Failure.noResources("Ranks on the CPU need MPI. Start them with mpirun or srun.");
                };
        if (named != null && !named.isEmpty()) {
            names = List.of(named);
        }
        for (String name : names) {
            SymbolLookup symbols = NativeLibrary.find(name).orElse(null);
            if (symbols != null && symbols.find("MPI_Iallgather").isPresent()) {
                return new Mpi(name, symbols);
            }
        }
        throw Failure.noResources(launcher + " started the ranks, but no MPI library for it can be loaded (tried "
                + String.join(", ", names) + "). Put its folder on LD_LIBRARY_PATH, or name the file in "
                + LIBRARY_VARIABLE + ".");
    }

    int anySource() {
        return open ? -1 : -2;
    }

    long of(Handle handle) {
        return Objects.requireNonNull(handles.get(handle));
    }

    /**
     * Calls a function, on one thread at a time. Once the ranks have met, an error means that one of them or the network has
     * failed.
     */
    synchronized void call(String function, long... arguments) {
        int code = (int) function(function).call(arguments);
        if (code != 0) {
            try (Arena arena = Arena.ofConfined()) {
                MemorySegment text = arena.allocate(MAX_ERROR_STRING);
                function("MPI_Error_string")
                        .call(code, text.address(), arena.allocate(JAVA_INT).address());
                throw Failure.transientFault(
                        function + " failed: " + text.getString(0).replace('\n', ' ')
                                + ". A rank or the network was probably lost; run the job again.");
            }
        }
    }

    /** Calls a function that tells one number about all the ranks. */
    int ask(String function) {
        return NativeFunction.intFrom(answer -> call(function, of(Handle.WORLD), answer));
    }

    private NativeFunction function(String function) {
        return functions.computeIfAbsent(function, _ -> NativeFunction.of(symbols, function));
    }
}
