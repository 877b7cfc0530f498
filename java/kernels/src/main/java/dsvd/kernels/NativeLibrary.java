package dsvd.kernels;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.SymbolLookup;
import java.util.Optional;

/** Opens shared libraries, which then stay loaded: many of them start threads of their own. */
public final class NativeLibrary {
    /** From {@code dlfcn.h}. */
    private static final int RTLD_LAZY = 1;

    private NativeLibrary() {}

    /** The library with this path, or that the dynamic loader finds under this name. */
    public static Optional<SymbolLookup> find(String name) {
        try {
            return Optional.of(SymbolLookup.libraryLookup(name, Arena.global()));
        } catch (IllegalArgumentException _) {
            return Optional.empty();
        }
    }

    /** The same, but a refusal comes in the loader's own words, such as the version of glibc that it lacks. */
    public static SymbolLookup open(String name) throws IOException {
        return find(name).orElseThrow(() -> new IOException(refusal(name)));
    }

    /** The JVM drops the loader's message, so this asks once more. */
    private static String refusal(String name) {
        NativeFunction open = NativeFunction.standard("dlopen");
        NativeFunction error = NativeFunction.standard("dlerror");
        try (Arena arena = Arena.ofConfined()) {
            open.call(arena.allocateFrom(name).address(), RTLD_LAZY);
            String message = error.text();
            return message.isEmpty() ? name + " is not a library" : message;
        }
    }

    /** Sets a variable that a library reads as it starts, unless the user has. {@link System#getenv} does not see it. */
    public static void setDefault(String variable, String value) {
        try (Arena arena = Arena.ofConfined()) {
            NativeFunction.standard("setenv")
                    .call(
                            arena.allocateFrom(variable).address(),
                            arena.allocateFrom(value).address(),
                            0);
        }
    }
}
