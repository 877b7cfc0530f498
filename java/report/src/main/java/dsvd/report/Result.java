package dsvd.report;

import dsvd.matrix.Origin;
import dsvd.matrix.result.Summary;
import dsvd.matrix.result.Validation;
import dsvd.matrix.runtime.Failure;
import dsvd.report.page.Page.Tone;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A result with its validation.
 *
 * @param stale whether a validation was found but is that of another result, and so was set aside
 */
public record Result(Path folder, Summary summary, @Nullable Validation validation, boolean stale) {
    public record Verdict(Tone tone, String headline, String reason) {}

    public static Result read(Path folder, @Nullable Path validationFile) {
        Summary summary = Summary.read(folder);
        Validation validation = validationFile == null ? null : Validation.read(validationFile);
        boolean stale = validation != null && !validation.summaryChecksum().equals(Validation.checksumOf(folder));
        Validation.Measured measured = validation == null || stale ? null : validation.measured();
        if (measured != null && measured.triplets().residuals().size() != summary.k()) {
            throw Failure.badInput(validationFile + " is damaged: it does not hold k = " + summary.k() + " residuals.");
        }
        return new Result(folder, summary, stale ? null : validation, stale);
    }

    String matrixName() {
        Origin origin = summary.origin();
        return origin.input() != null
                ? origin.input()
                : "Generated " + origin.options().getOrDefault("kind", "test") + " matrix";
    }

    String description() {
        return "Top " + summary.k() + (summary.k() == 1 ? " triplet of a " : " triplets of a ")
                + summary.storage() + " " + summary.precision() + " matrix of "
                + Wording.shape(summary.rows(), summary.cols())
                + (summary.transform().centers() ? ", centred" : "")
                + (summary.transform().scales() ? ", scaled" : "");
    }

    public Optional<Validation.Measured> measured() {
        return Optional.ofNullable(validation).map(Validation::measured);
    }

    public List<Double> values() {
        return summary.values().singularValues();
    }

    /** The residuals that validation measured, or else those of the run. */
    public List<Double> residuals() {
        return measured()
                .map(found -> found.triplets().residuals())
                .orElse(summary.values().residuals());
    }

    double allowedResidual(int triplet) {
        double tol = summary.settings().tol();
        return Summary.allowedResidual(values().get(triplet), values().getFirst(), tol, summary.precision());
    }

    /** On the scale of the tolerance: a value at rounding level is measured against the floor, and not against itself. */
    public double worstRelativeResidual() {
        double tol =
                Math.max(summary.settings().tol(), 100 * summary.precision().epsilon());
        List<Double> residuals = residuals();
        return IntStream.range(0, summary.k())
                .mapToDouble(i -> residuals.get(i) == 0 ? 0 : residuals.get(i) / allowedResidual(i) * tol)
                .max()
                .orElse(0);
    }

    /** The share of the squared norm that each triplet explains. */
    List<Double> shares() {
        return summary.values().explainedVarianceRatio();
    }

    /** Such as "Mode 2 (15.7%)". */
    String named(String noun, int component) {
        return noun + " " + (component + 1) + " (" + Wording.percent(shares().get(component)) + ")";
    }

    /** Whether it neither converged nor stopped by a rule of its own. */
    public boolean gaveUp() {
        return !summary.verdict().converged() && !summary.verdict().ownStoppingRule();
    }

    public Verdict verdict() {
        String unchecked = stale
                ? " The validation that was found is of another result. Run dsvd validate again."
                : " Run dsvd validate for an independent check.";
        Summary.Verdict run = summary.verdict();
        if (gaveUp()) {
            return new Verdict(Tone.BAD, "Not converged", run.stopReason());
        }
        if (validation == null) {
            return run.converged()
                    ? new Verdict(Tone.WARN, "Not validated", "The run reports that it converged." + unchecked)
                    : new Verdict(Tone.WARN, "Approximate, not validated", run.stopReason() + unchecked);
        }
        if (!validation.passed()) {
            return new Verdict(
                    Tone.BAD, "Validation failed", details(validation, check -> check.required() && !check.passed()));
        }
        if (!run.converged()) {
            return new Verdict(
                    Tone.WARN,
                    "Approximate",
                    "The method stopped by its own rule, short of the tolerance. Its reported figures are true.");
        }

        String residuals = "Recomputed from the matrix in float64, every residual is within its bound. ";
        if (validation.probe() != null && !validation.probe().conclusive()) {
            String found = details(validation, check -> check.name().equals("missed_value"));
            return new Verdict(
                    Tone.WARN,
                    "Converged, search inconclusive",
                    residuals + "The search for a missed value was inconclusive. " + found);
        }
        return new Verdict(Tone.GOOD, "Converged and validated", residuals + "No larger value was found.");
    }

    private static String details(Validation validation, Predicate<Validation.Check> which) {
        return validation.checks().stream()
                .filter(which)
                .map(Validation.Check::detail)
                .collect(Collectors.joining(" "));
    }
}
