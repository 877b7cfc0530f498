package dsvd.validate;

import dsvd.matrix.MatrixSource;
import dsvd.matrix.MissingRule;
import dsvd.matrix.Npy;
import dsvd.matrix.preprocess.GenotypeCalls;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.result.Summary;
import dsvd.matrix.result.Validation.Check;
import dsvd.matrix.runtime.Figures;
import dsvd.matrix.transform.EntryStep;
import dsvd.matrix.transform.FeatureType;
import dsvd.matrix.transform.Filter;
import dsvd.matrix.transform.Genotypes;
import dsvd.matrix.transform.Keep;
import dsvd.matrix.transform.Log1p;
import dsvd.matrix.transform.Missing;
import dsvd.matrix.transform.Normalize;
import dsvd.matrix.transform.RowTotals;
import dsvd.matrix.transform.Select;
import dsvd.matrix.transform.Tfidf;
import dsvd.matrix.transform.TopVariable;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.DoublePredicate;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/**
 * Applies the entry steps of a result with what it stores, after measuring each of those parameters on the matrix. The
 * arithmetic is written here a second time, and plainly.
 */
final class StepCheck {
    static final double AGREEMENT = 1e-9;

    private final Summary summary;
    private final Path folder;
    private final Preprocessing matrix;
    private final MatrixSource input;
    private final SampledRows plain;
    private final CountChecks counts;
    private @Nullable String fault;

    StepCheck(Summary summary, Path folder, Preprocessing matrix) {
        this.summary = summary;
        this.folder = folder;
        this.matrix = matrix;
        this.input = matrix.source();
        this.plain = new SampledRows(input);
        this.counts = new CountChecks(summary, folder, matrix, (side, mask) -> keep(side, mask, "The stored mask"));
    }

    /** It stops at the first parameter that is wrong. */
    Check run() {
        summary.transform().requireKindOf(input);
        if (input.origin().missing().leavesGaps() && !summary.transform().has(Missing.class)) {
            matrix.requireNoGaps();
        }
        for (EntryStep step : summary.transform().only(EntryStep.class)) {
            apply(step);
            if (fault != null) {
                return verdict();
            }
        }
        fault = Faults.ofAnyRank(matrix.ranks(), counts.conclude(), "a fault in what the steps have counted")
                .orElse(null);
        for (Side side : Side.values()) {
            BitSet kept = matrix.mask(side);
            if (kept != null) {
                compare(side.keptFile(), side, kept);
            }
        }
        if (fault == null
                && (matrix.kept(Side.ROWS) != summary.rows() || matrix.kept(Side.COLUMNS) != summary.cols())) {
            fault = "The steps do not leave the rows and columns that the summary gives.";
        }
        return verdict();
    }

    /** After {@link #run}: whether the tiles that the other checks read are what the steps make of the input. */
    Check sample(MatrixSource preprocessed) {
        String elsewhere = "rows of the preprocessed matrix that are not what the steps make of the input";
        fault = Faults.ofAnyRank(matrix.ranks(), plain.check(preprocessed, matrix.ranks()), elsewhere)
                .orElse(null);
        return verdict();
    }

    private void keep(Side side, BitSet mask, String name) {
        matrix.keep(side, mask, name);
        plain.keep(side, mask);
    }

    private void scaleRows(DoubleUnaryOperator term, DoubleUnaryOperator factorOfTotal) {
        if (input.shape().transposed()) {
            double[] factors = matrix.totals(Side.ROWS, term)[0];
            Arrays.setAll(factors, row -> factorOfTotal.applyAsDouble(factors[row]));
            matrix.scale(Side.ROWS, factors);
            plain.each((row, _, x) -> x * factors[row]);
        } else {
            matrix.scaleRows(term, factorOfTotal);
            plain.scaleRows(term, factorOfTotal);
        }
    }

    private Check verdict() {
        return Check.of(
                "transform", Optional.ofNullable(fault), "What the steps have fitted and kept is that of the matrix.");
    }

    private void apply(EntryStep step) {
        switch (step) {
            case FeatureType chosen -> keepChosen(chosen.side(), FeatureType.FILE, chosen.checksum());
            case Keep chosen -> keepChosen(chosen.side(), chosen.file(), chosen.checksum());
            case Missing missing when missing.rule() == MissingRule.MEAN -> impute(missing.file());
            case Missing missing -> {
                if (missing.empty() != null) {
                    double length = (double) matrix.kept(missing.side());
                    keepByGaps(
                            missing.across(), gaps -> gaps != length, missing.nonemptyFile(), missing.nonemptyFile());
                }
                keepByGaps(missing.side(), gaps -> gaps < 1, missing.file(), "--missing " + missing.rule());
            }
            case Normalize normalize when normalize.norm().equals("l2") -> toUnitLength();
            case Normalize normalize -> toTotal(normalize);
            case Log1p _ -> {
                matrix.require(Math.nextUp(-1.0), "has no logarithm, so this is not the matrix of the result.");
                matrix.rewrite(line -> {
                    for (int i = 0; i < line.count; i++) {
                        line.values[i] = Math.log1p(line.values[i]);
                    }
                });
                plain.each((_, _, x) -> Math.log1p(x));
            }
            case Tfidf _ -> {
                double documents = (double) matrix.kept(Side.ROWS);
                double[] counts = matrix.totals(Side.COLUMNS, x -> Math.abs(Math.signum(x)))[0];
                double[] weights = stored(Tfidf.FILE, j -> 1 + Math.log1p(documents) - Math.log1p(counts[j]), _ -> 1);
                matrix.scale(Side.COLUMNS, weights);
                plain.each((_, j, x) -> x * weights[j]);
                toUnitLength();
            }
            case Select select -> {
                Map<Side, BitSet> masks = select.stored(folder, input);
                if (Select.checksumOf(masks).equals(select.checksum())) {
                    Select.narrow(input, masks);
                    select.sides()
                            .forEach(side -> keep(side, Objects.requireNonNull(masks.get(side)), Select.fileOf(side)));
                } else {
                    fault = "The masks of --select do not have the checksum that the summary gives.";
                }
            }
            case Filter filter -> counts.add(filter);
            case TopVariable top -> counts.add(top);
            case RowTotals _ -> counts.addRowTotals();
            case Genotypes genotypes -> standardiseCalls(genotypes);
        }
    }

    private void keepChosen(Side side, String file, String checksum) {
        BitSet mask = Masks.read(folder.resolve(file), side.length(input));
        if (Masks.checksum(mask).equals(checksum)) {
            keep(side, mask, file);
        } else {
            fault = file + " does not have the checksum that the summary gives.";
        }
    }

    /** Keeps those whose number of missing values will do, as {@code file} must too. */
    private void keepByGaps(Side side, DoublePredicate willDo, String file, String name) {
        double[] gaps = matrix.totals(side, x -> Double.isNaN(x) ? 1 : 0)[0];
        BitSet kept = Masks.where(gaps.length, index -> willDo.test(gaps[index]));
        compare(file, side, kept);
        if (fault == null) {
            keep(side, kept, name);
        }
    }

    private void impute(String file) {
        double rows = (double) matrix.kept(Side.ROWS);
        double[][] sums = matrix.totals(
                Side.COLUMNS,
                x -> Double.isNaN(x) ? 0 : x,
                x -> Double.isNaN(x) ? 1 : 0,
                x -> Double.isNaN(x) ? 0 : Math.abs(x));
        double[] means = stored(
                file,
                j -> sums[1][j] == rows ? 0 : sums[0][j] / (rows - sums[1][j]),
                j -> sums[2][j] / Math.max(1, rows - sums[1][j]));
        matrix.rewrite(line -> {
            for (int i = 0; i < line.count; i++) {
                line.values[i] = Double.isNaN(line.values[i]) ? means[(int) line.column(i)] : line.values[i];
            }
        });
        plain.each((_, j, x) -> Double.isNaN(x) ? means[j] : x);
    }

    private void toUnitLength() {
        scaleRows(x -> x * x, squares -> squares > 0 ? Math.sqrt(1 / squares) : 0);
    }

    private void toTotal(Normalize step) {
        if (step.median()) {
            double[] totals = matrix.totals(Side.ROWS, x -> x)[0];
            Arrays.sort(totals);
            int empty =
                    (int) DoubleStream.of(totals).takeWhile(total -> total <= 0).count();
            double middle = (empty + totals.length - 1.0) / 2;
            double median = empty == totals.length
                    ? 1
                    : (totals[(int) Math.floor(middle)] + totals[(int) Math.ceil(middle)]) / 2;
            if (!(Math.abs(median - step.target()) <= AGREEMENT * median)) {
                fault = "The median of the rows' totals is " + Figures.of(median, 12) + ", and the summary gives "
                        + Figures.of(step.target(), 12) + ".";
            }
        }
        scaleRows(x -> x, total -> total > 0 ? step.target() / total : 0);
    }

    private void standardiseCalls(Genotypes step) {
        double maf = step.maf();
        GenotypeCalls calls = (GenotypeCalls) input;
        BitSet kept = matrix.mask(Side.ROWS);
        IntPredicate taken = sample -> kept == null || kept.get(sample);
        BitSet parentless = calls.founders();
        BitSet founders = Masks.where(Side.ROWS.length(input), taken.and(parentless::get));
        BitSet counted = founders.isEmpty() ? Masks.where(Side.ROWS.length(input), taken) : founders;
        double[] measured = matrix.fromCalls(counted, counts -> {
            double alleles = 0;
            double first = 0;
            for (int code : new int[] {0, 2, 3}) {
                alleles += 2.0 * counts[code];
                first += GenotypeCalls.copies(code) * counts[code];
            }
            return alleles > 0 ? first / alleles : 0.5;
        });
        BitSet diploid = calls.variantsOn(code -> !step.chromosomes().isHaploid(code));
        if (step.leftOut() != null) {
            diploid.andNot(calls.excludedVariants());
        }
        double[] p = stored(
                Genotypes.FILE,
                j -> diploid.get(j) && Math.abs(measured[j] - 0.5) <= 0.5 - maf + 1e-14 ? measured[j] : Double.NaN,
                _ -> 1);
        if (fault == null) {
            keep(Side.COLUMNS, Masks.where(p.length, j -> p[j] >= 0), Genotypes.FILE);
            matrix.recode((j, code) -> standardised(GenotypeCalls.copies(code), p[j]));
            plain.expectFrequencies(p, counted);
            plain.each((_, j, copies) -> standardised(copies, p[j]));
        }
    }

    private static double standardised(double copies, double p) {
        double value = (copies / 2 - p) * Math.sqrt(2 / (p - p * p));
        return Double.isFinite(value) ? value : 0;
    }

    /** A stored parameter of each column, which must be the measured one to within a small part of {@code size}. */
    private double[] stored(String file, IntToDoubleFunction measured, IntToDoubleFunction size) {
        double[] values = Npy.readVector(folder.resolve(file), input.cols());
        for (int j = 0; j < values.length && fault == null; j++) {
            double truth = measured.applyAsDouble(j);
            if (Double.isNaN(truth)
                    ? !Double.isNaN(values[j])
                    : !(Math.abs(values[j] - truth) <= AGREEMENT * size.applyAsDouble(j))) {
                fault = Faults.inColumn(file, j, values[j], "the matrix", truth, 12);
            }
        }
        return values;
    }

    private void compare(String file, Side side, BitSet measured) {
        BitSet differences = Masks.read(folder.resolve(file), side.length(input));
        differences.xor(measured);
        if (!differences.isEmpty() && fault == null) {
            fault = file + " is wrong about " + differences.cardinality() + " of the " + side
                    + ", the first being number " + (differences.nextSetBit(0) + 1) + ".";
        }
    }
}
