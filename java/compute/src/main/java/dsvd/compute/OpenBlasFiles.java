package dsvd.compute;

import dsvd.kernels.NativeFunction;
import dsvd.kernels.NativeLibrary;
import dsvd.matrix.file.Scratch;
import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.SymbolLookup;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * Finds OpenBLAS: in the folder {@code native} beside this class's jar, or else in its own jar, where Maven leaves it. A
 * site may name a BLAS of its own instead.
 */
final class OpenBlasFiles {
    static final String VARIABLE = "DSVD_BLAS_LIBRARY";

    private static final boolean MAC = System.getProperty("os.name").startsWith("Mac");

    /** In the order of loading. The Fortran runtime would look for its own needs in the system's folders alone. */
    private static final List<String> NAMES = MAC
            ? List.of("libgcc_s.1.1.dylib", "libquadmath.0.dylib", "libgfortran.5.dylib", "libopenblas.0.dylib")
            : List.of("libquadmath.so.0", "libgfortran.so.4", "libgfortran.so.5", "libopenblas.so.0");

    private OpenBlasFiles() {}

    /** The library, held to one thread. {@code named} is the value of {@link #VARIABLE}. */
    static SymbolLookup load(String named) {
        SymbolLookup symbols = named.isEmpty() ? shipped() : ofSite(named);
        for (String setter : List.of("openblas_set_num_threads", "MKL_Set_Num_Threads", "flexiblas_set_num_threads")) {
            symbols.find(setter).ifPresent(address -> new NativeFunction(address).call(1));
        }
        return symbols;
    }

    private static SymbolLookup ofSite(String name) {
        try {
            SymbolLookup symbols = NativeLibrary.open(name);
            for (String routine : List.of("sgemm_", "dsyevd_")) {
                var _ = symbols.find(routine).orElseThrow(() -> new IOException("it has no routine " + routine));
            }
            if (OpenBlas.ask(symbols, "openblas_get_config").contains("USE64BITINT")) {
                throw new IOException("it takes 64-bit integers");
            }
            return symbols;
        } catch (IOException e) {
            throw Failure.noResources(VARIABLE + " is " + name + ", which cannot be used: " + e.getMessage()
                    + ". Name one library with BLAS and LAPACK for 32-bit integers, or unset the variable.");
        }
    }

    private static SymbolLookup shipped() {
        try {
            Path folder = Path.of(OpenBlasFiles.class
                            .getProtectionDomain()
                            .getCodeSource()
                            .getLocation()
                            .toURI())
                    .resolveSibling("native");
            return Files.isDirectory(folder) ? load(folder) : unpackAndLoad();
        } catch (URISyntaxException | IOException | IllegalArgumentException | Failure e) {
            throw Failure.noResources("The OpenBLAS that comes with dsvd cannot be loaded: " + e.getMessage()
                    + ". Name this machine's own in " + VARIABLE + ", such as libopenblas.so.0.");
        }
    }

    private static SymbolLookup unpackAndLoad() throws IOException {
        String platform =
                (MAC ? "macosx-" : "linux-") + (System.getProperty("os.arch").equals("aarch64") ? "arm64" : "x86_64");
        try (Scratch folder = Scratch.beside(Path.of(System.getProperty("java.io.tmpdir"), "openblas"))) {
            for (String name : NAMES) {
                try (InputStream in =
                        OpenBlasFiles.class.getResourceAsStream("/org/bytedeco/openblas/" + platform + "/" + name)) {
                    if (in != null) {
                        Files.copy(in, folder.path().resolve(name));
                    }
                }
            }
            return load(folder.path());
        }
    }

    private static SymbolLookup load(Path folder) throws IOException {
        if (Files.exists(folder.resolve(NAMES.getFirst()))) {
            var _ = NativeLibrary.open(folder.resolve(NAMES.getFirst()).toString());
        }
        SymbolLookup symbols =
                NativeLibrary.open(folder.resolve(NAMES.getLast()).toString());
        OpenBlasCore.correct(symbols);
        return symbols;
    }
}
