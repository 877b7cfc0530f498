package dsvd.matrix.result;

import dsvd.matrix.Labels;
import dsvd.matrix.MatrixDescription;
import dsvd.matrix.file.Json;
import dsvd.matrix.file.OwnFile;
import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Host;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.transform.Transform;
import dsvd.matrix.transform.TransformStep;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The {@code summary.json} of a result, whose keys are those of all the parts here. docs/files.md explains each. */
public record Summary(
        int formatVersion,
        Matrix matrix,
        Settings settings,
        Verdict verdict,
        Values values,
        Environment environment,
        Cost cost,
        List<String> files)
        implements MatrixDescription {
    public static final String FILE = "summary.json";
    public static final String VALIDATION_FILE = "validation.json";
    public static final String REPORT_FILE = "report.html";
    public static final int VERSION = 1;
    /**
     * The matrix that was decomposed, before any centring.
     *
     * @param inputChecksum the fingerprint of the input
     * @param input absent unless rows or columns were left out
     */
    public record Matrix(
            MatrixShape shape,
            long nnz,
            String inputChecksum,
            Metadata metadata,
            @Nullable Whole input) implements Json.Inline {}

    /**
     * The input with all its rows and columns.
     *
     * @param heldByRows true if it was although it is wide, and otherwise absent
     */
    public record Whole(
            long rows,
            long cols,
            @Nullable Labels columnLabels,
            @Nullable Boolean heldByRows) {}

    /**
     * What was asked for.
     *
     * @param transform absent in the first results, which state only {@code center} and {@code scale}
     * @param options by flag name without dashes
     * @param command the arguments of {@code dsvd} that reproduce the run
     */
    public record Settings(
            int k,
            double tol,
            long seed,
            boolean center,
            boolean scale,
            @Nullable List<TransformStep> transform,
            Map<String, Object> options,
            List<String> command)
            implements Json.Inline {}

    /**
     * How the method ended.
     *
     * @param converged whether every triplet passes {@link #allowedResidual}, the factors are orthonormal, and the method
     *     found no larger value
     * @param ownStoppingRule whether the run stopped by a rule other than convergence, so that it need not have converged
     * @param stopCode absent in the first results
     * @param stopReason the same as a sentence
     */
    public record Verdict(
            String method,
            boolean converged,
            boolean ownStoppingRule,
            @Nullable StopReason stopCode,
            String stopReason,
            List<String> warnings,
            List<HistoryPoint> history)
            implements Json.Inline {}

    /**
     * The figures of the matrix after its transform.
     *
     * @param residuals for each triplet, {@code max(‖A v − σ u‖, ‖Aᵀ u − σ v‖)} as measured on A
     * @param explainedVariance σ² / (rows − 1); absent where that is past the range of float64
     * @param explainedVarianceRatio σ² / ‖A‖²
     */
    public record Values(
            List<Double> singularValues,
            List<Double> residuals,
            @Nullable List<Double> explainedVariance,
            List<Double> explainedVarianceRatio,
            double frobeniusNorm)
            implements Json.Inline {
        public static Values of(List<Double> values, List<Double> residuals, double norm, long rows) {
            List<Double> variances = squaresOver(values, Math.sqrt((double) (rows - 1)));
            boolean lost =
                    Double.isInfinite(variances.getFirst()) || (variances.getFirst() == 0 && values.getFirst() > 0);
            return new Values(values, residuals, rows == 1 || lost ? null : variances, squaresOver(values, norm), norm);
        }

        private static List<Double> squaresOver(List<Double> values, double unit) {
            return values.stream()
                    .map(value -> unit == 0 ? 0 : (value / unit) * (value / unit))
                    .toList();
        }
    }

    /**
     * What the run ran on.
     *
     * @param device {@code cpu} or {@code gpu}
     * @param testDouble whether the device was the test double and not a GPU
     * @param plan the memory plan of rank 0
     */
    public record Environment(
            String device,
            String deviceName,
            boolean testDouble,
            int ranks,
            int threads,
            @Nullable Processors processors,
            Map<String, Object> plan,
            String version)
            implements Json.Inline {}

    /**
     * What the run spent. Bytes are over all ranks.
     *
     * @param passes the sweeps over all of A, those before a resumed checkpoint included
     * @param bytesExchanged the bytes given to collectives
     * @param resumedFromPass the pass of the checkpoint that the run resumed from, or 0
     */
    public record Cost(
            int batches,
            int streams,
            long passes,
            long bytesRead,
            long bytesExchanged,
            long resumedFromPass,
            Seconds seconds,
            PeakMemory peakMemoryBytes)
            implements Json.Inline {
        /** The cost once the result is complete, which took {@code writing} seconds more. */
        public Cost atEnd(double total, double writing) {
            Seconds all = new Seconds(total, seconds.solve, seconds.copy, seconds.collectives, seconds.write + writing);
            PeakMemory peak = new PeakMemory(Math.max(peakMemoryBytes.host, Host.peakMemory()), peakMemoryBytes.device);
            return new Cost(batches, streams, passes, bytesRead, bytesExchanged, resumedFromPass, all, peak);
        }
    }

    /**
     * Wall-clock time on rank 0.
     *
     * @param total from the start of the process, or of the call to the Java API
     * @param solve the method, with its residual passes
     * @param copy the part of {@code solve} spent waiting for tiles
     * @param collectives the part of {@code solve} spent in collectives
     * @param write writing the factors
     */
    public record Seconds(double total, double solve, double copy, double collectives, double write) {}

    /**
     * The CPUs that the ranks ran on.
     *
     * @param model that of rank 0
     * @param cores those that any rank could use, each counted once
     */
    public record Processors(String model, int cores) {}

    /** The largest peak of any rank. */
    public record PeakMemory(long host, long device) {}

    /**
     * One point on the way to the answer.
     *
     * @param residual the method's own estimate of its worst residual, relative to the singular value
     * @param converged the triplets that it took for done
     */
    public record HistoryPoint(long pass, double seconds, double residual, int converged) {}

    @Override
    public MatrixShape shape() {
        return matrix.shape;
    }

    @Override
    public Metadata metadata() {
        return matrix.metadata;
    }

    /** The same with more files, and what it has cost by now. */
    public Summary with(List<String> moreFiles, Cost spent) {
        return new Summary(
                formatVersion,
                matrix,
                settings,
                verdict,
                values,
                environment,
                spent,
                Stream.concat(files.stream(), moreFiles.stream()).toList());
    }

    public Whole input() {
        return matrix.input != null ? matrix.input : new Whole(rows(), cols(), columnLabels(), null);
    }

    public int k() {
        return settings.k;
    }

    public Transform transform() {
        return settings.transform != null
                ? new Transform(settings.transform)
                : Transform.of(settings.center, settings.scale);
    }

    /** The largest residual with which a triplet of value {@code sigma} has converged. */
    public static double allowedResidual(double sigma, double largestSigma, double tol, Precision precision) {
        return Math.max(tol * sigma, 100 * precision.epsilon() * largestSigma);
    }

    /** Starts a result. */
    public static StagedFolder stage(Path target) {
        return StagedFolder.create(target, FILE, Summary::filesIn);
    }

    private static List<String> filesIn(Path folder) {
        List<String> files = new ArrayList<>(read(folder).files());
        files.add(VALIDATION_FILE);
        if (OwnFile.REPORT.is(folder.resolve(REPORT_FILE))) {
            files.add(REPORT_FILE);
        }
        return files;
    }

    public static Summary read(Path folder) {
        Path file = Json.marker(folder, FILE, "is not a whole result: it has no " + FILE + ".");
        Summary summary = Json.read(file, Summary.class, VERSION);
        Values values = summary.values;
        int k = summary.k();
        if (k < 1
                || values.singularValues.size() != k
                || values.residuals.size() != k
                || values.explainedVarianceRatio.size() != k) {
            throw Failure.badInput(file + " is damaged: its lists do not hold k = " + k + " values.");
        }
        return summary;
    }

    public void write(Path folder) {
        Json.write(folder.resolve(FILE), this);
    }
}
