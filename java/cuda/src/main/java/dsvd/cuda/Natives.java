package dsvd.cuda;

import dsvd.matrix.file.Scratch;
import dsvd.matrix.runtime.Failure;
import java.nio.file.Path;
import jcuda.driver.JCudaDriver;
import jcuda.jcublas.JCublas2;
import jcuda.jcusparse.JCusparse;

/**
 * Loads JCuda's own native libraries.
 *
 * <p>JCuda unpacks them to fixed names in the temporary folder, with no lock, and loads whatever it finds there. Ranks
 * that start together would load half-written files, or those of another user. So it is given a private folder.
 */
final class Natives {
    private static final String TEMPORARY = "java.io.tmpdir";

    private Natives() {}

    static synchronized void load(Toolkit toolkit) {
        String shared = System.getProperty(TEMPORARY);
        try (Scratch folder = Scratch.beside(Path.of(shared, "jcuda"))) {
            System.setProperty(TEMPORARY, folder.path().toString());
            // Status checks every code: JCuda's own exceptions would also fire on "not ready".
            JCudaDriver.setExceptionsEnabled(false);
            if (toolkit == Toolkit.CUDA_12) {
                JCublas2.setExceptionsEnabled(false);
                JCusparse.setExceptionsEnabled(false);
            }
        } catch (UnsatisfiedLinkError | Failure e) {
            throw Failure.noResources("JCuda's native libraries cannot be unpacked into " + shared + " and loaded: "
                    + cause(e) + " They need libstdc++.so.6, and a folder that allows programs: name another with"
                    + " DSVD_JAVA_OPTS=-Djava.io.tmpdir=FOLDER.");
        } finally {
            System.setProperty(TEMPORARY, shared);
        }
    }

    /** JCuda's message holds whole stack traces, and the last exception in it is the one that counts. */
    private static String cause(Throwable error) {
        String message = String.valueOf(error.getMessage());
        return message.lines()
                .filter(line -> line.startsWith("java."))
                .reduce((_, later) -> later)
                .map(line -> line.substring(line.indexOf(' ') + 1) + ".")
                .orElse(message);
    }
}
