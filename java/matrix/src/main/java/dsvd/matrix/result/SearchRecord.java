package dsvd.matrix.result;

import dsvd.matrix.file.Json;
import dsvd.matrix.file.Sha256;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * What the solver's search for a missed value leaves in a result, so that {@code validate} need not search again. With T the tall
 * form, it is about TᵀT / threshold² outside the span of the short factor. {@link #PROBE_FILE} has two columns: a random
 * combination of all vectors that the search multiplied by that matrix, and the same combination of the products that it got.
 *
 * @param threshold the singular value that was to be ruled out
 * @param largestFound a lower bound on the largest singular value outside the result
 * @param lanczos absent where the Gram matrix gave a proof, by the Cholesky factor that the probe was then multiplied by
 * @param passes the sweeps over the matrix that the search took
 * @param checksum of this record, the probe, the values, the short factor and the input's fingerprint
 */
public record SearchRecord(
        int formatVersion,
        double threshold,
        double largestFound,
        @Nullable Steps lanczos,
        long passes,
        double seconds,
        String checksum) {
    public static final String FILE = "search.json";
    public static final String PROBE_FILE = "search.npy";
    public static final int VERSION = 1;

    /**
     * A run of global Lanczos.
     *
     * @param block its vectors
     * @param spare the further Ritz vectors that it kept out of, and accounted for by a Schur complement
     */
    public record Steps(int block, int spare, List<Double> alphas, List<Double> betas) {
        /** {@code remainder} is the short side less the result's triplets. */
        public Recurrence recurrence(long remainder) {
            Recurrence recurrence = new Recurrence(remainder - spare, block);
            for (int step = 0; step < alphas.size(); step++) {
                recurrence.add(alphas.get(step), betas.get(step));
            }
            return recurrence;
        }
    }

    /** The same with the checksum that binds it to the files in a result and to a matrix. */
    public SearchRecord sealed(Path folder, boolean transposed, String fingerprint) {
        String files = Stream.of(PROBE_FILE, "S.npy", transposed ? "U.npy" : "V.npy")
                .map(name -> Long.toHexString(crcOf(folder.resolve(name))))
                .collect(Collectors.joining(" "));
        String figures =
                lanczos == null ? "" : lanczos.block + " " + lanczos.spare + " " + lanczos.alphas + " " + lanczos.betas;
        String all =
                String.join(" ", fingerprint, files, String.valueOf(threshold), String.valueOf(largestFound), figures);
        return new SearchRecord(formatVersion, threshold, largestFound, lanczos, passes, seconds, Sha256.of(all));
    }

    private static long crcOf(Path file) {
        return Failure.onFile(file, () -> {
            CRC32C crc = new CRC32C();
            try (FileChannel in = FileChannel.open(file);
                    Arena arena = Arena.ofConfined()) {
                ByteBuffer buffer = arena.allocate(256 * ByteSize.KB).asByteBuffer();
                while (in.read(buffer.clear()) >= 0) {
                    crc.update(buffer.flip());
                }
            }
            return crc.getValue();
        });
    }

    public static SearchRecord read(Path folder) {
        return Json.read(folder.resolve(FILE), SearchRecord.class, VERSION);
    }
}
