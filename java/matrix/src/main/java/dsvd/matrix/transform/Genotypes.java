package dsvd.matrix.transform;

import dsvd.matrix.preprocess.Chromosomes;
import dsvd.matrix.preprocess.GenotypeCalls;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Figures;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Standardises genotypes as {@code plink2 --pca meanimpute} does: g copies of an allele whose frequency among the founders
 * is p become (g − 2p) / √(2p(1 − p)). A missing call is 0, and so is all of a variant with one allele. Variants on X, on Y
 * and in the mitochondria are left out, and so are those with a negative position or whose rarer allele has a frequency under
 * {@code maf}.
 *
 * @param autosomes null unless the user has given their number
 * @param leftOut null until it is fitted, and in the results of releases that kept negative positions
 */
public record Genotypes(
        double maf, @Nullable Integer autosomes, @Nullable LeftOut leftOut) implements EntryStep {
    /** It holds NaN for a variant that is left out. */
    public static final String FILE = "allele-frequency.npy";

    /** Lets a frequency that is {@code maf} but for rounding pass. */
    private static final double SLACK = 1 - 0x1p-44;

    /** The least from which plink2 takes frequencies. */
    private static final int ENOUGH_FOUNDERS = 50;

    /** The numbers of variants that are left out, each under the first cause that it has. */
    public record LeftOut(long negativePosition, long haploid, long rare) {}

    public Genotypes(double maf) {
        this(maf, null, null);
    }

    public Chromosomes chromosomes() {
        return autosomes == null ? Chromosomes.HUMAN : new Chromosomes(autosomes);
    }

    @Override
    public String file() {
        return FILE;
    }

    @Override
    public Map<String, Object> flags() {
        Map<String, Object> flags = new TreeMap<>(Map.of(name(), true));
        if (maf != 0) {
            flags.put("maf", maf);
        }
        if (autosomes != null) {
            flags.put("autosomes", autosomes);
        }
        return flags;
    }

    /** Without {@code --autosomes} it is what earlier checkpoints hashed. */
    @Override
    public String key() {
        return "Genotypes[maf=" + maf + "]" + (autosomes == null ? "" : autosomes);
    }

    @Override
    public String description() {
        return whatIsLeftOut() + " Each genotype g becomes (g − 2p) / √(2p(1 − p)), or 0 where it is missing.";
    }

    private String whatIsLeftOut() {
        String rare = "with a minor allele frequency under " + Figures.of(maf, 15);
        if (leftOut == null) {
            return "Variants on X, Y and MT" + (maf == 0 ? "" : ", or " + rare + ",") + " are left out.";
        }
        return "Variants left out: " + Figures.of(leftOut.haploid) + " on X, Y and MT"
                + (leftOut.negativePosition == 0
                        ? ""
                        : ", " + Figures.of(leftOut.negativePosition) + " with a negative position")
                + (maf == 0 ? "" : ", " + Figures.of(leftOut.rare) + " " + rare) + ".";
    }

    @Override
    public EntryStep preprocess(Preprocessing matrix, StepParameters parameters) {
        double[] frequencies = parameters.values(FILE, () -> frequencies(matrix));
        BitSet swapped = parameters.swappedAlleles(frequencies);
        BitSet kept = Masks.where(frequencies.length, variant -> !Double.isNaN(frequencies[variant]));
        matrix.keep(Side.COLUMNS, kept, maf == 0 ? "leaving out X, Y, MT and negative positions" : "--maf " + maf);
        matrix.recode((variant, code) -> {
            double p = frequencies[variant];
            double copies = swapped.get(variant) ? 2 - GenotypeCalls.copies(code) : GenotypeCalls.copies(code);
            return Double.isNaN(copies) || p == 0 || p == 1 ? 0 : (copies - 2 * p) / Math.sqrt(2 * p * (1 - p));
        });
        if (!parameters.fits()) {
            return this;
        }
        GenotypeCalls calls = (GenotypeCalls) matrix.source();
        long excluded = calls.excludedVariants().cardinality();
        long usable = usable(calls).cardinality();
        Genotypes fitted = new Genotypes(
                maf, autosomes, new LeftOut(excluded, calls.cols() - excluded - usable, usable - kept.cardinality()));
        matrix.progress()
                .note("kept " + Figures.of(kept.cardinality()) + " of " + Figures.of(calls.cols()) + " variants. "
                        + fitted.whatIsLeftOut());
        return fitted;
    }

    private BitSet usable(GenotypeCalls calls) {
        BitSet usable = calls.variantsOn(code -> !chromosomes().isHaploid(code));
        usable.andNot(calls.excludedVariants());
        return usable;
    }

    private double[] frequencies(Preprocessing matrix) {
        GenotypeCalls calls = (GenotypeCalls) matrix.source();
        checkChromosomes(matrix, calls);
        BitSet kept = Objects.requireNonNullElseGet(
                matrix.mask(Side.ROWS), () -> Masks.where(Side.ROWS.length(calls), _ -> true));
        BitSet founders = calls.founders();
        founders.and(kept);
        double[] frequencies = matrix.fromCalls(founders.isEmpty() ? kept : founders, Genotypes::frequency);
        BitSet usable = usable(calls);
        Arrays.setAll(frequencies, variant -> {
            double p = frequencies[variant];
            return usable.get(variant) && Math.min(p, 1 - p) >= maf * SLACK ? p : Double.NaN;
        });
        checkFounders(matrix, kept, founders.cardinality(), frequencies);
        return frequencies;
    }

    /** That of the first allele, from how often each code occurs. */
    public static double frequency(int[] counts) {
        double called = (double) counts[0] + counts[2] + counts[3];
        return called == 0 ? 0.5 : (2.0 * counts[0] + counts[2]) / (2 * called);
    }

    private void checkChromosomes(Preprocessing matrix, GenotypeCalls calls) {
        Chromosomes known = chromosomes();
        String cure =
                "Give --autosomes N, which is 18 for pigs, 26 for sheep, 29 for cattle, 31 for horses and 38 for dogs";
        BitSet unknown = calls.variantsOn(code -> Chromosomes.number(code) > known.last());
        unknown.andNot(calls.excludedVariants());
        if (!unknown.isEmpty()) {
            throw Failure.badInput(matrix.name() + Figures.of(unknown.cardinality())
                    + " variants, the first being number "
                    + (unknown.nextSetBit(0) + 1) + ", have a chromosome code above " + known.last() + ", which is MT "
                    + (autosomes == null ? "in humans. " : "after " + autosomes + " autosomes. ") + cure + ".");
        }
        int numbered = calls.variantsOn(code -> Chromosomes.number(code) > 0 && known.isHaploid(code))
                .cardinality();
        if (autosomes == null && numbered > 0) {
            matrix.progress()
                    .warn(Figures.of(numbered)
                            + " variants on chromosomes 23, 24 and 26 are left out, as the X, Y and MT of humans. "
                            + cure + ", or 22 for humans.");
        }
    }

    private static void checkFounders(Preprocessing matrix, BitSet samples, int founders, double[] frequencies) {
        String cure = " A sample counts as a founder if both its parents are 0 in the .fam file.";
        boolean others = founders < samples.cardinality();
        if (founders == 0) {
            matrix.progress()
                    .warn("no sample is a founder, so allele frequencies come from all "
                            + Figures.of(samples.cardinality()) + "." + cure);
        } else if (founders < ENOUGH_FOUNDERS) {
            matrix.progress()
                    .warn("allele frequencies come from only " + founders + " founders, and are unreliable under "
                            + ENOUGH_FOUNDERS + "."
                            + (others ? cure : " Add samples, or project these onto a larger cohort."));
        }
        BitSet fixed =
                Masks.where(frequencies.length, variant -> frequencies[variant] == 0 || frequencies[variant] == 1);
        if (founders > 0 && others && !fixed.isEmpty()) {
            double[] amongAll = matrix.fromCalls(samples, Genotypes::frequency);
            long lost = fixed.stream()
                    .filter(variant -> amongAll[variant] != frequencies[variant])
                    .count();
            if (lost > 0) {
                matrix.progress()
                        .warn(Figures.of(lost)
                                + " variants vary only among samples that are not founders, and so are 0 in every sample."
                                + " --maf leaves them out." + cure);
            }
        }
    }
}
