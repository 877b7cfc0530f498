package dsvd.job.project;

import dsvd.formats.choice.LabelColumn;
import dsvd.formats.text.Examples;
import dsvd.formats.text.Text;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.transform.Genotypes;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Compares the alleles of new genotypes with those of a result. */
final class Alleles {
    /** A position, two references and two short texts. */
    static final int BYTES_A_VARIANT = 128;

    /** The pairs that read the same on the other strand, but for their order. */
    private static final Set<String> AMBIGUOUS = Set.of("A T", "T A", "C G", "G C");

    /** Frequencies nearer to a half than this do not tell the strand. */
    private static final double TELLING = 0.1;

    /** The logarithm of the odds for the other strand that are worth a warning. */
    private static final double LOG_ODDS = Math.log(1e6);

    private final Preprocessing matrix;
    private final LabelColumn variants;
    private final BitSet swapped = new BitSet();
    private final BitSet ambiguous = new BitSet();

    /** {@code target} gives the {@code stored} variant that a new one is, or a negative number if it is not used. */
    Alleles(Preprocessing matrix, LabelColumn stored, IntUnaryOperator target, MemoryBudget budget) {
        MatrixSource source = matrix.source();
        this.matrix = matrix;
        this.variants =
                new LabelColumn(source.labelFolder(), Objects.requireNonNull(source.columnLabels()), source.cols());
        budget.take("Comparing the alleles", BYTES_A_VARIANT * stored.count());
        List<List<String>> known = new ArrayList<>();
        stored.forEachLabel((label, _) -> known.add(of(label)));
        variants.forEachLabel((label, variant) -> {
            if (target.applyAsInt(variant) >= 0) {
                compare(variant, label, known.get(target.applyAsInt(variant)));
            }
        });
    }

    private void compare(int variant, List<String> label, List<String> theirs) {
        List<String> ours = of(label);
        ambiguous.set(variant, AMBIGUOUS.contains(String.join(" ", theirs)));
        if (!agree(ours, theirs)) {
            if (!agree(ours.reversed(), theirs)) {
                throw Failure.badInput(matrix.name() + "the variant " + Text.quoted(name(label)) + " has the alleles "
                        + ours + ", and in the result " + theirs + ". Bring both to one strand, or leave it out.");
            }
            swapped.set(variant);
        }
    }

    /** The variants whose first allele is the result's second. */
    BitSet swapped() {
        return swapped;
    }

    /**
     * The strand of an A/T or C/G variant is in doubt if its alleles are swapped, or if its frequency lies on the other side
     * of a half from the result's. Counting takes a pass.
     */
    void warnOfStrand(double[] frequencies) {
        if (ambiguous.isEmpty()) {
            return;
        }
        int samples = Side.ROWS.length(matrix.source());
        double[] found = matrix.fromCalls(Masks.where(samples, _ -> true), Genotypes::frequency);
        Examples doubtful = new Examples();
        variants.forEachLabel((label, variant) -> {
            if (ambiguous.get(variant)
                    && (swapped.get(variant) || mirrored(frequencies[variant], found[variant], samples))) {
                doubtful.add(name(label));
            }
        });
        if (doubtful.count() > 0) {
            matrix.progress()
                    .warn(doubtful.count()
                            + " A/T or C/G variants may be on the other strand, as their alleles or frequencies are"
                            + " the result's turned round: " + doubtful
                            + ". They are taken to be on the same strand. Leave such variants"
                            + " out of the result with --keep-columns, or correct them with plink --flip.");
        }
    }

    private static boolean mirrored(double stored, double found, int samples) {
        double p = Math.clamp(stored, 0.01, 0.99);
        return Math.min(Math.abs(p - 0.5), Math.abs(found - 0.5)) > TELLING
                && 2.0 * samples * (2 * found - 1) * Math.log((1 - p) / p) > LOG_ODDS;
    }

    private static String name(List<String> label) {
        return label.getFirst().equals(".") ? label.get(1) + ":" + label.get(2) : label.getFirst();
    }

    private static List<String> of(List<String> label) {
        return Stream.of(label.get(3), label.get(4))
                .map(allele -> allele.toUpperCase(Locale.ROOT))
                .toList();
    }

    /** PLINK writes 0 or a dot for an allele that it has not seen, so that may be any but the other one. */
    private static boolean agree(List<String> ours, List<String> theirs) {
        return IntStream.range(0, 2)
                .allMatch(i -> ours.get(i).equals(theirs.get(i))
                        || (unseen(ours.get(i)) && !theirs.get(i).equals(ours.get(1 - i)))
                        || (unseen(ours.get(i)) && unseen(theirs.get(i)))
                        || (unseen(theirs.get(i)) && !ours.get(i).equals(theirs.get(1 - i))));
    }

    private static boolean unseen(String allele) {
        return allele.equals("0") || allele.equals(".");
    }
}
