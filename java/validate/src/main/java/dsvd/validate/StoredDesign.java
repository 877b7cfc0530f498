package dsvd.validate;

import dsvd.matrix.Npy;
import dsvd.matrix.regression.Covariate;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.transform.RegressOut;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.DoubleStream;

/** The design matrix C of a result. Each row has one entry for the intercept, and one for each covariate. */
final class StoredDesign {
    final List<Covariate> covariates;
    /** As they are stored. */
    final double[][] values;

    /** The first term of each covariate. */
    private final int[] firsts;

    private final int terms;

    StoredDesign(Summary summary, Path folder) {
        this.covariates = summary.transform().regression().orElseThrow().covariates();
        Path file = folder.resolve(RegressOut.VALUES_FILE);
        this.values = Npy.readVectors(file, covariates.size(), summary.rows(), true);
        this.firsts = new int[covariates.size()];
        int next = 1;
        for (int at = 0; at < firsts.length; at++) {
            List<String> levels = covariates.get(at).levels();
            if (DoubleStream.of(values[at])
                    .anyMatch(value ->
                            !Double.isFinite(value) || (levels != null && (value < 0 || value >= levels.size())))) {
                throw Failure.badInput(file + " is damaged: it holds a value that "
                        + covariates.get(at).title() + " cannot have.");
            }
            firsts[at] = next;
            next += levels == null ? 1 : levels.size() + 1;
        }
        this.terms = next;
    }

    int rows() {
        return values[0].length;
    }

    int terms() {
        return terms;
    }

    /** Those of a row. The first is the intercept. */
    int entries() {
        return firsts.length + 1;
    }

    int term(int row, int entry) {
        return entry == 0
                ? 0
                : firsts[entry - 1] + (covariates.get(entry - 1).levels() == null ? 0 : (int) values[entry - 1][row]);
    }

    double weight(int row, int entry) {
        Covariate covariate = entry == 0 ? null : covariates.get(entry - 1);
        return covariate == null || covariate.levels() != null
                ? 1
                : (values[entry - 1][row] - covariate.centre()) / covariate.unit();
    }
}
