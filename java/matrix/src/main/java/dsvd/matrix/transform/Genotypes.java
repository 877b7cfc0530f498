package dsvd.matrix.transform;

import dsvd.matrix.Figures;
import dsvd.matrix.prepare.GenotypeCalls;
import dsvd.matrix.prepare.Masks;
import dsvd.matrix.prepare.Preparation;
import dsvd.matrix.prepare.Side;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/**
 * Standardises genotypes as {@code plink2 --pca meanimpute} does: g copies of an allele whose frequency among the founders
 * is p become (g − 2p) / √(2p(1 − p)). A missing call is 0, and so is all of a variant with one allele. Variants on X, on Y
 * and in the mitochondria are left out, and so are those whose rarer allele has a frequency under {@code maf}.
 */
public record Genotypes(double maf) implements EntryStep {
    /** It holds NaN for a variant that is left out. */
    public static final String FILE = "allele-frequency.npy";

    /** Lets a frequency that is {@code maf} but for rounding pass. */
    private static final double SLACK = 1 - 0x1p-44;

    @Override
    public String file() {
        return FILE;
    }

    @Override
    public Map<String, Object> flags() {
        return maf == 0 ? Map.of(name(), true) : new TreeMap<>(Map.of(name(), true, "maf", maf));
    }

    @Override
    public String description() {
        return "Variants on X, Y and MT"
                + (maf == 0 ? "" : ", or with a minor allele frequency under " + Figures.of(maf, 15) + ",")
                + " are left out. Each genotype g becomes (g − 2p) / √(2p(1 − p)), or 0 where it is missing.";
    }

    @Override
    public EntryStep prepare(Preparation matrix, StepParameters parameters) {
        double[] frequencies = parameters.values(FILE, () -> frequencies(matrix));
        BitSet swapped = parameters.swappedAlleles();
        matrix.keep(
                Side.COLUMNS,
                Masks.where(frequencies.length, variant -> !Double.isNaN(frequencies[variant])),
                maf == 0 ? "leaving out X, Y and MT" : "--maf " + maf);
        matrix.recode((variant, code) -> {
            double p = frequencies[variant];
            double copies = swapped.get(variant) ? 2 - GenotypeCalls.copies(code) : GenotypeCalls.copies(code);
            return Double.isNaN(copies) || p == 0 || p == 1 ? 0 : (copies - 2 * p) / Math.sqrt(2 * p * (1 - p));
        });
        return this;
    }

    private double[] frequencies(Preparation matrix) {
        GenotypeCalls calls = (GenotypeCalls) matrix.source();
        BitSet kept = Objects.requireNonNullElseGet(
                matrix.mask(Side.ROWS), () -> Masks.where(Side.ROWS.length(calls), _ -> true));
        BitSet founders = calls.founders();
        founders.and(kept);
        double[] frequencies = matrix.fromCalls(founders.isEmpty() ? kept : founders, counts -> {
            double called = (double) counts[0] + counts[2] + counts[3];
            return called == 0 ? 0.5 : (2.0 * counts[0] + counts[2]) / (2 * called);
        });
        BitSet diploid = calls.diploidVariants();
        Arrays.setAll(frequencies, variant -> {
            double p = frequencies[variant];
            return diploid.get(variant) && Math.min(p, 1 - p) >= maf * SLACK ? p : Double.NaN;
        });
        return frequencies;
    }
}
