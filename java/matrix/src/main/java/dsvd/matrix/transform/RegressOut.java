package dsvd.matrix.transform;

import dsvd.matrix.regression.Covariate;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Takes from each column its least-squares fit by some covariates and an intercept. It comes between the entry steps and the column
 * steps.
 *
 * @param table the file of {@code --covariates}
 * @param expanded whether the tiles hold the residuals. Otherwise they stay sparse, and the fit is taken off their products.
 * @param checksum that of the covariates' values
 */
public record RegressOut(
        List<Covariate> covariates, @Nullable String table, boolean expanded, String checksum)
        implements TransformStep {
    /** A row for each term of the {@link Design}, and a column for each that is kept. */
    public static final String FILE = "coefficients.npy";

    /** For each row that is kept, the value of each covariate, or the number of its level. */
    public static final String VALUES_FILE = "covariates.npy";

    /** For each column that is kept, the sum of the squares of its residuals. It is 0 where they are only rounding, and count as 0. */
    public static final String SQUARES_FILE = "residual-squares.npy";

    @Override
    public String file() {
        return FILE;
    }

    @Override
    public Map<String, Object> flags() {
        Map<String, Object> flags = new LinkedHashMap<>();
        for (Covariate covariate : covariates) {
            switch (covariate.source()) {
                case MONTH, DAY -> flags.put("anomalies", covariate.name());
                case TIME -> flags.put("detrend", true);
                default -> flags.merge(name(), covariate.name(), (earlier, next) -> earlier + "," + next);
            }
        }
        if (table != null) {
            flags.put("covariates", table);
        }
        return flags;
    }

    @Override
    public String key() {
        return name() + expanded + checksum;
    }

    @Override
    public String description() {
        return "Each column loses its least-squares fit by an intercept and "
                + covariates.stream().map(Covariate::title).collect(Collectors.joining(", ")) + ".";
    }
}
