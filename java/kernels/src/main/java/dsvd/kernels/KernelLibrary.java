package dsvd.kernels;

import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.Arena;
import java.lang.foreign.SymbolLookup;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The library that {@code src/main/c/build} compiles, which travels inside this jar.
 *
 * @param symbols null if it could not be loaded
 * @param refusal why not
 * @param found the functions so far, since some are asked for at every tile
 */
record KernelLibrary(@Nullable SymbolLookup symbols, String refusal, Map<String, NativeFunction> found) {
    static final boolean ARM = System.getProperty("os.arch").equals("aarch64");
    private static final boolean MAC = System.getProperty("os.name").startsWith("Mac");

    /** From {@code sys/mman.h}. */
    private static final int MFD_CLOEXEC = 1;

    static final KernelLibrary ONCE = load();

    private KernelLibrary(@Nullable SymbolLookup symbols, String refusal) {
        this(symbols, refusal, new ConcurrentHashMap<>());
    }

    NativeFunction function(String name) {
        return found.computeIfAbsent(name, _ -> NativeFunction.of(Objects.requireNonNull(symbols), "dsvd_" + name));
    }

    private static KernelLibrary load() {
        String name = (MAC ? "mac-" : "linux-") + (ARM ? "aarch64" : "x86_64") + "/libdsvd.so";
        try (InputStream in = KernelLibrary.class.getResourceAsStream(name)) {
            if (in == null) {
                return new KernelLibrary(null, "dsvd was built without a C compiler (cc) for this machine");
            }
            byte[] image = in.readAllBytes();
            SymbolLookup inMemory = MAC ? null : fromMemory(image);
            return new KernelLibrary(inMemory != null ? inMemory : fromTemporaryFile(image), "");
        } catch (IOException e) {
            return new KernelLibrary(null, String.valueOf(e.getMessage()));
        }
    }

    /** Needs no folder that can be written to and run from, which a cluster's nodes often lack. */
    private static @Nullable SymbolLookup fromMemory(byte[] image) {
        try (Arena arena = Arena.ofConfined()) {
            // The descriptor stays open, since the loader would take a later library of the same path for this one.
            int descriptor = (int) NativeFunction.standard("memfd_create")
                    .call(arena.allocateFrom("libdsvd.so").address(), MFD_CLOEXEC);
            Path file = Path.of("/proc/self/fd/" + descriptor);
            return NativeLibrary.find(
                            Files.write(file, image, StandardOpenOption.WRITE).toString())
                    .orElse(null);
        } catch (IOException | NoSuchElementException _) {
            return null;
        }
    }

    private static SymbolLookup fromTemporaryFile(byte[] image) throws IOException {
        Path file = Files.createTempFile("libdsvd", ".so");
        try {
            return NativeLibrary.open(Files.write(file, image).toString());
        } finally {
            Files.delete(file);
        }
    }
}
