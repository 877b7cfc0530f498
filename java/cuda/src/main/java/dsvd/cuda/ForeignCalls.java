package dsvd.cuda;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import dsvd.kernels.NativeFunction;
import dsvd.kernels.NativeLibrary;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Precision;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.util.HashMap;
import java.util.Map;

/** Calls a library that JCuda has no binding for. Its functions take integers and pointers, and return a status. */
final class ForeignCalls {
    private final SymbolLookup library;
    private final Map<String, NativeFunction> functions = new HashMap<>();
    /** What a function is given or leaves by reference: two factors and one word. */
    private final MemorySegment cells = Arena.ofAuto().allocate(JAVA_LONG, 3);

    ForeignCalls(String name) {
        library = NativeLibrary.find(name).orElseThrow(() -> Failure.noResources(name + " cannot be loaded."));
    }

    int call(String name, long... arguments) {
        return (int) functions
                .computeIfAbsent(name, _ -> NativeFunction.of(library, name))
                .call(arguments);
    }

    /** The address of the first or the second factor of the next call. */
    long factor(int which, Precision precision, double value) {
        MemorySegment cell = cells.asSlice((long) which * Long.BYTES);
        precision.set(cell, 0, value);
        return cell.address();
    }

    /** The address at which a call is to leave its {@link #answer}. */
    long cell() {
        return cells.address() + 2 * Long.BYTES;
    }

    long answer() {
        return cells.getAtIndex(JAVA_LONG, 2);
    }
}
