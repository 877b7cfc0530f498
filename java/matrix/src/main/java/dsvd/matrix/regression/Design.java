package dsvd.matrix.regression;

import java.util.Arrays;
import java.util.List;

/** The design matrix C. Term 0 is the intercept, and a row has one more <em>slot</em> for each covariate, which holds one term. */
public final class Design {
    private final List<Covariate> covariates;
    private final double[][] values;
    /** The first term of each slot, and then the end. */
    private final int[] firsts;

    private final boolean[] numeric;
    private final double[] centres;
    private final double[] units;
    private final int[] slotOfTerm;

    /** For each covariate, {@code values} has the value or the number of the level of each row. */
    public Design(List<Covariate> covariates, double[][] values) {
        this.covariates = covariates;
        this.values = values;
        this.firsts = new int[slots() + 1];
        this.numeric = new boolean[slots()];
        this.centres = new double[slots()];
        this.units = new double[slots()];
        this.slotOfTerm = new int[Covariate.terms(covariates)];
        firsts[1] = 1;
        for (int slot = 1; slot < slots(); slot++) {
            Covariate covariate = covariates.get(slot - 1);
            firsts[slot + 1] = firsts[slot] + covariate.terms();
            numeric[slot] = covariate.levels() == null;
            centres[slot] = covariate.centre();
            units[slot] = covariate.unit();
            Arrays.fill(slotOfTerm, firsts[slot], firsts[slot + 1], slot);
        }
    }

    public List<Covariate> covariates() {
        return covariates;
    }

    public double[][] values() {
        return values;
    }

    public int rows() {
        return values[0].length;
    }

    public int slots() {
        return values.length + 1;
    }

    public int terms() {
        return slotOfTerm.length;
    }

    int first(int slot) {
        return firsts[slot];
    }

    int slotOf(int term) {
        return slotOfTerm[term];
    }

    boolean isFactor(int slot) {
        return slot > 0 && !numeric[slot];
    }

    public int term(int row, int slot) {
        return isFactor(slot) ? firsts[slot] + (int) values[slot - 1][row] : firsts[slot];
    }

    public double weight(int row, int slot) {
        return numeric[slot] ? (values[slot - 1][row] - centres[slot]) / units[slot] : 1;
    }

    /** An entry of C. */
    public double entry(int row, int term) {
        return term(row, slotOfTerm[term]) == term ? weight(row, slotOfTerm[term]) : 0;
    }

    /** An entry of C·B. */
    public double fit(int row, double[][] coefficients, int column) {
        double sum = 0;
        for (int slot = 0; slot < slots(); slot++) {
            sum += weight(row, slot) * coefficients[term(row, slot)][column];
        }
        return sum;
    }
}
