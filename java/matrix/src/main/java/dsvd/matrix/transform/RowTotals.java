package dsvd.matrix.transform;

import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.regression.Covariate;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Takes the total of each row for {@link RegressOut}, where the filters have run and nothing is normalised yet. */
public record RowTotals() implements EntryStep {
    @Override
    public Map<String, Object> flags() {
        return Map.of();
    }

    @Override
    public @Nullable String file() {
        return null;
    }

    @Override
    public String description() {
        return "The total of each row is taken as " + Covariate.TOTAL_COUNTS + ".";
    }

    @Override
    public EntryStep preprocess(Preprocessing matrix, StepParameters parameters) {
        matrix.takeRowTotals();
        return this;
    }
}
