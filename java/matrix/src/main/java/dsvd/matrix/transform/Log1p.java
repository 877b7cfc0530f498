package dsvd.matrix.transform;

import dsvd.matrix.preprocess.Preprocessing;
import org.jspecify.annotations.Nullable;

/** The natural logarithm of one more than each value. */
public record Log1p() implements EntryStep {
    @Override
    public @Nullable String file() {
        return null;
    }

    @Override
    public String description() {
        return "Each value x becomes log(1 + x).";
    }

    @Override
    public EntryStep preprocess(Preprocessing matrix, StepParameters parameters) {
        matrix.log1p();
        return this;
    }
}
