package dsvd.validate;

import dsvd.matrix.MatrixSource;
import dsvd.matrix.result.Summary;
import dsvd.matrix.result.Validation;
import dsvd.matrix.result.Validation.Check;
import dsvd.matrix.runtime.Figures;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** Judges what was measured. Every test is written so that a NaN fails it. */
final class Findings {
    /** How far a reported residual may be from the measured one, beside the rounding of the run's precision. */
    private static final double RESIDUAL_AGREEMENT = 0.05;

    private final StoredResult result;
    private final Summary summary;
    private final MatrixSource source;
    private final Residuals residuals;
    private final FactorProducts gram;
    private final double squaredNorm;
    private final List<Double> planted;
    private final boolean mustConverge;

    Findings(StoredResult result, MatrixSource source, Residuals residuals, FactorProducts gram, double squaredNorm) {
        this.result = result;
        this.summary = result.summary();
        this.source = source;
        this.residuals = residuals;
        this.gram = gram;
        this.squaredNorm = squaredNorm;
        List<Double> known = source.origin().plantedSpectrum();
        this.planted = known == null || !summary.transform().isEmpty()
                ? List.of()
                : known.subList(0, Math.min(known.size(), result.k()));
        this.mustConverge = summary.verdict().converged() || !summary.verdict().ownStoppingRule();
    }

    Check residuals() {
        long failed = triplets(triplet -> !(residuals.larger(triplet) <= result.allowed(triplet)))
                .count();
        int worst = largest(result.k(), triplet -> residuals.larger(triplet) / (result.allowed(triplet) + 1e-300));
        return new Check(
                "residuals",
                failed == 0,
                mustConverge,
                (failed == 0
                                ? "Every triplet is within its bound. The closest is number "
                                : failed + " of " + result.k() + " triplets are over their bound. The worst is number ")
                        + (worst + 1) + ": " + figure(residuals.larger(worst), 3) + " against "
                        + figure(result.allowed(worst), 3) + ".");
    }

    Check orthonormality() {
        double limit = 100 * summary.precision().epsilon();
        return new Check(
                "orthonormality",
                gram.longError() <= limit && gram.shortError() <= limit,
                mustConverge,
                "U is orthonormal to " + Figures.of(errorOfU(), 2) + " and V to " + Figures.of(errorOfV(), 2)
                        + "; the limit is " + Figures.of(limit, 2) + ".");
    }

    Check order() {
        int wrong = first(i -> !(result.sigma(i) >= 0 && (i == 0 || result.sigma(i) <= result.sigma(i - 1))));
        return new Check(
                "order",
                wrong < 0,
                mustConverge,
                wrong < 0
                        ? "The values descend, and none is negative."
                        : "Value " + (wrong + 1) + " is negative, or above the one before it.");
    }

    Check reportedFigures() {
        return Check.of(
                "reported_figures",
                untrueFigure(),
                "The values, residuals, norm and explained variance in the summary are true.");
    }

    private Optional<String> untrueFigure() {
        List<Double> values = summary.values().singularValues();
        List<Double> claimed = summary.values().residuals();
        List<Double> shares = summary.values().explainedVarianceRatio();
        double epsilon = summary.precision().epsilon();
        double tolerance = summary.precision().defaultTolerance();
        double floor = 100 * epsilon * result.sigma(0);
        double norm = Math.sqrt(squaredNorm);
        int i = first(t -> differs(values.get(t) * result.unit(), result.sigma(t), epsilon, floor / 1e6));
        if (i >= 0) {
            return says("value " + (i + 1), values.get(i), result.plain(result.sigma(i)), 17);
        }
        i = first(t -> differs(claimed.get(t) * result.unit(), residuals.larger(t), RESIDUAL_AGREEMENT, floor));
        if (i >= 0) {
            return says("residual " + (i + 1), claimed.get(i), result.plain(residuals.larger(i)), 3);
        }
        if (differs(summary.values().frobeniusNorm() * result.unit(), norm, tolerance, 0)) {
            return says("the Frobenius norm", summary.values().frobeniusNorm(), result.plain(norm), 10);
        }
        i = first(t -> differs(shares.get(t), share(t), 4 * tolerance, epsilon * epsilon));
        if (i >= 0) {
            return says("explained variance ratio " + (i + 1), shares.get(i), share(i), 10);
        }
        return untrueVariance(floor).or(this::untrueCount);
    }

    /** The summary leaves it out only for one row, and past the range of float64. */
    private Optional<String> untrueVariance(double floor) {
        List<Double> reported = summary.values().explainedVariance();
        double root = Math.sqrt((double) (summary.rows() - 1));
        if (reported == null) {
            return Optional.empty();
        }
        if (reported.size() != result.k()) {
            return Optional.of(
                    "The summary gives " + reported.size() + " explained variances for " + result.k() + " triplets.");
        }
        // By their square roots, which stay in range. The least of them that a square can show is the last term.
        int i = first(t -> differs(
                Math.sqrt(reported.get(t)) * root * result.unit(),
                result.sigma(t),
                4 * summary.precision().epsilon(),
                floor / 1e6 + Math.sqrt(Double.MIN_NORMAL) * root * result.unit()));
        if (i < 0) {
            return Optional.empty();
        }
        return says(
                "explained variance " + (i + 1),
                reported.get(i),
                Math.pow(result.plain(result.sigma(i)) / root, 2),
                10);
    }

    /** Whether there are as many triplets as were asked for. With a share of the variance, k is only the most. */
    private Optional<String> untrueCount() {
        Map<String, Object> options = summary.settings().options();
        if (!(options.get("k") instanceof Number asked) || asked.longValue() == result.k()) {
            return Optional.empty();
        }
        if (!(options.get("variance") instanceof Number share)) {
            return Optional.of("The result has " + result.k() + " triplets, and --k is " + asked + ".");
        }
        double explained = IntStream.range(0, result.k())
                .mapToDouble(summary.values().explainedVarianceRatio()::get)
                .sum();
        double least = share.doubleValue() - 200 * summary.precision().epsilon();
        return squaredNorm == 0 || !summary.verdict().converged() || explained >= least
                ? Optional.empty()
                : Optional.of("The " + result.k() + " triplets explain " + Figures.of(explained, 6)
                        + " of the variance, and --variance is " + share + ".");
    }

    private double share(int triplet) {
        return squaredNorm == 0 ? 0 : result.sigma(triplet) * result.sigma(triplet) / squaredNorm;
    }

    private static boolean differs(double reported, double measured, double relative, double absolute) {
        return !(Double.isFinite(measured)
                && Math.abs(reported - measured) <= relative * Math.abs(measured) + absolute);
    }

    private static Optional<String> says(String figure, double reported, double measured, int digits) {
        return Optional.of("The summary gives " + figure + " as " + Figures.of(reported, digits) + ", and it is "
                + Figures.of(measured, digits) + ".");
    }

    boolean hasPlantedSpectrum() {
        return !planted.isEmpty();
    }

    /** Whether the planted values alone show that nothing was missed. */
    boolean settledByPlantedSpectrum() {
        return planted.size() == result.k()
                && storageError() <= result.allowed(result.k() - 1)
                && plantedSpectrum().passed();
    }

    Check plantedSpectrum() {
        IntToDoubleFunction excess = i -> plantedDistance(i) - 2 * result.allowed(i) - storageError();
        int worst = largest(planted.size(), excess);
        boolean passed = excess.applyAsDouble(worst) <= 0;
        return new Check(
                "planted_spectrum",
                passed,
                mustConverge,
                passed
                        ? "The " + planted.size() + " leading values are the planted ones, to "
                                + Figures.of(plantedError(), 2) + " of the largest."
                        : "Value " + (worst + 1) + " is " + figure(result.sigma(worst), 10) + ", and "
                                + Figures.of(planted.get(worst), 10) + " was planted.");
    }

    /** The most that rounding the entries can have moved a planted value (Weyl). */
    private double storageError() {
        return source.precision().epsilon() * Math.sqrt(squaredNorm);
    }

    private double plantedDistance(int triplet) {
        return Math.abs(result.sigma(triplet) - planted.get(triplet) * result.unit());
    }

    private double plantedError() {
        double distance = plantedDistance(largest(planted.size(), this::plantedDistance));
        return distance == 0 ? 0 : StoredResult.finite(distance / result.unit() / planted.getFirst());
    }

    Check missedValue(Validation.Probe probe) {
        String last = figure(result.sigma(result.k() - 1), 8);
        boolean missed = probe.largestFound() > probe.threshold();
        String detail;
        if (missed) {
            detail = "A singular value of at least " + Figures.of(probe.largestFound(), 8)
                    + " was missed: the last one of the result is " + last + ".";
        } else if (probe.conclusive()) {
            String rest = probe.upperBound() > result.plain(result.sigma(result.k() - 1))
                    ? "none of the rest is above it by more than the tolerance"
                    : "the rest are at most " + Figures.of(probe.upperBound(), 8);
            detail = "No larger value was missed: the last one is " + last + ", and " + rest + ".";
        } else if (settledByPlantedSpectrum()) {
            detail = "The search found no larger value, and the planted spectrum shows that there is none.";
        } else {
            detail = "No larger value was found in " + probe.passes() + " passes. They leave open the range from "
                    + last + " to " + Figures.of(probe.upperBound(), 8) + "; a higher --probe-passes narrows it.";
        }
        return new Check("missed_value", !missed, true, detail);
    }

    Validation.Measured measured() {
        IntToDoubleFunction onLong = residuals::onLongSide;
        IntToDoubleFunction onShort = residuals::onShortSide;
        double error = Math.max(0, squaredNorm - 2 * residuals.overlap() + gram.squaredNorm());
        return new Validation.Measured(
                new Validation.TripletErrors(
                        list(residuals::larger),
                        list(result.transposed() ? onShort : onLong),
                        list(result.transposed() ? onLong : onShort),
                        list(result::allowed)),
                errorOfU(),
                errorOfV(),
                result.plain(Math.sqrt(squaredNorm)),
                error == 0 ? 0 : StoredResult.finite(Math.sqrt(error / squaredNorm)),
                hasPlantedSpectrum() ? plantedError() : null);
    }

    private double errorOfU() {
        return StoredResult.finite(result.transposed() ? gram.shortError() : gram.longError());
    }

    private double errorOfV() {
        return StoredResult.finite(result.transposed() ? gram.longError() : gram.shortError());
    }

    private String figure(double scaled, int digits) {
        return Figures.of(result.plain(scaled), digits);
    }

    private List<Double> list(IntToDoubleFunction scaled) {
        return IntStream.range(0, result.k())
                .mapToObj(triplet -> result.plain(scaled.applyAsDouble(triplet)))
                .toList();
    }

    private IntStream triplets(IntPredicate test) {
        return IntStream.range(0, result.k()).filter(test);
    }

    private int first(IntPredicate test) {
        return triplets(test).findFirst().orElse(-1);
    }

    /** NaN counts as the largest. */
    private static int largest(int count, IntToDoubleFunction score) {
        return IntStream.range(0, count)
                .reduce((a, b) -> Double.compare(score.applyAsDouble(b), score.applyAsDouble(a)) > 0 ? b : a)
                .orElseThrow();
    }
}
