package dsvd.matrix.result;

import dsvd.matrix.file.Json;
import dsvd.matrix.file.Sha256;
import dsvd.matrix.runtime.Failure;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The {@code validation.json} of a result. A figure that came out infinite or NaN is written as the largest float64.
 *
 * @param passed whether every required check passed
 * @param measured absent where the result does not have the shape of the matrix
 * @param probe absent where the result did not claim to have converged, or nothing is left of the matrix
 * @param inputChecksum the fingerprint of the matrix
 * @param summaryChecksum the SHA-256 of the result's summary, which ties this file to that result
 */
public record Validation(
        int formatVersion,
        boolean passed,
        List<Check> checks,
        @Nullable Measured measured,
        @Nullable Probe probe,
        Effort effort,
        String inputChecksum,
        String summaryChecksum) {
    public static final int VERSION = 1;

    /**
     * What the validation took.
     *
     * @param passes sweeps over all of A
     * @param ranks absent in the first validations, which had one
     */
    public record Effort(
            long passes,
            double seconds,
            long peakMemoryBytes,
            @Nullable Integer ranks,
            String version) implements Json.Inline {}

    /**
     * The residuals of each triplet.
     *
     * @param residuals the larger of its two
     * @param leftResiduals ‖A v − σ u‖
     * @param rightResiduals ‖Aᵀ u − σ v‖
     */
    public record TripletErrors(
            List<Double> residuals,
            List<Double> leftResiduals,
            List<Double> rightResiduals,
            List<Double> allowedResiduals)
            implements Json.Inline {}

    /**
     * One test of the result.
     *
     * @param required false for a test of convergence, in a run that stopped by its own rule and did not claim it
     * @param detail what was found, as a sentence
     */
    public record Check(String name, boolean passed, boolean required, String detail) {
        /** A required check, which has found this fault or else tells that all is well. */
        public static Check of(String name, Optional<String> fault, String well) {
            return new Check(name, fault.isEmpty(), true, fault.orElse(well));
        }
    }

    /**
     * What was recomputed from the matrix, in float64.
     *
     * @param orthonormalityOfU the largest magnitude in UᵀU − I
     * @param relativeFrobeniusError ‖A − U Σ Vᵀ‖ / ‖A‖
     * @param plantedError the largest distance of a value from the planted one, relative to the first planted value
     */
    public record Measured(
            TripletErrors triplets,
            double orthonormalityOfU,
            double orthonormalityOfV,
            double frobeniusNorm,
            double relativeFrobeniusError,
            @Nullable Double plantedError) {}

    /**
     * The search for a missed value in the deflated matrix.
     *
     * @param threshold a value above this one counts as missed
     * @param largestFound a lower bound on the largest value of the deflated matrix
     * @param upperBound an upper bound on it, which holds with the probability {@code confidence}
     * @param conclusive whether the threshold lies outside those bounds
     * @param searchedBy the step that searched; absent in the first validations, which always did so themselves
     */
    public record Probe(
            double threshold,
            double largestFound,
            double upperBound,
            double confidence,
            boolean conclusive,
            int passes,
            @Nullable String searchedBy) {
        public static final String BY_SOLVER = "svd";
        public static final String BY_VALIDATE = "validate";
    }

    /** Whether a missed value was ruled out or found, as far as one was looked for. */
    public boolean conclusive() {
        return probe == null || probe.conclusive();
    }

    /** The same findings, for the same result under a summary with another checksum. */
    public Validation of(String otherSummary) {
        return new Validation(formatVersion, passed, checks, measured, probe, effort, inputChecksum, otherSummary);
    }

    public static Validation read(Path file) {
        return Json.read(file, Validation.class, VERSION);
    }

    /** The {@code summaryChecksum} of the result in {@code folder}. */
    public static String checksumOf(Path folder) {
        Path file = folder.resolve(Summary.FILE);
        return Sha256.of(Failure.onFile(file, () -> Files.readString(file)));
    }
}
