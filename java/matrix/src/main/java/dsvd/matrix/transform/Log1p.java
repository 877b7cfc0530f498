package dsvd.matrix.transform;

import dsvd.matrix.prepare.Preparation;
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
    public EntryStep prepare(Preparation matrix, StepParameters parameters) {
        matrix.require(Math.nextUp(-1.0), "is −1 or less, and --log1p has no logarithm for it.");
        matrix.rewrite(line -> logLoop(line.values, line.count));
        return this;
    }

    /** {@code Math.log} is several times as fast as {@code log1p}. The quotient makes up for the rounding of 1 + x (Kahan). */
    private static void logLoop(double[] values, int count) {
        for (int i = 0; i < count; i++) {
            double more = 1 + values[i];
            values[i] = more == 1 ? values[i] : Math.log(more) * (values[i] / (more - 1));
        }
    }
}
