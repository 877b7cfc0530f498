package dsvd.matrix.transform;

import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.Side;
import java.util.Arrays;

/** The smoothed inverse document frequency, and then rows of unit length, as in scikit-learn's {@code TfidfTransformer}. */
public record Tfidf() implements EntryStep {
    public static final String FILE = "idf.npy";

    @Override
    public String file() {
        return FILE;
    }

    @Override
    public String description() {
        return "Each column is multiplied by its smoothed inverse document frequency, and each row scaled to unit length.";
    }

    @Override
    public EntryStep preprocess(Preprocessing matrix, StepParameters parameters) {
        matrix.scale(Side.COLUMNS, parameters.values(FILE, () -> {
            double documents = (double) matrix.kept(Side.ROWS);
            double[] idf = matrix.totals(Side.COLUMNS, value -> value == 0 ? 0 : 1)[0];
            Arrays.setAll(idf, term -> Math.log((1 + documents) / (1 + idf[term])) + 1);
            return idf;
        }));
        var _ = Normalize.L2.preprocess(matrix, parameters);
        return this;
    }
}
