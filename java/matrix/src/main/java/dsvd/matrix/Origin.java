package dsvd.matrix;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Where the matrix came from.
 *
 * @param command {@code partition} or {@code generate}
 * @param input the name of the user's file
 * @param options the options that decide the matrix, by flag name without dashes
 * @param plantedSpectrum the leading singular values in descending order, where they are known exactly
 */
public record Origin(
        String command,
        @Nullable String input,
        Map<String, Object> options,
        @Nullable List<Double> plantedSpectrum) {
    public MissingRule missing() {
        return MissingRule.of(options.get("missing"));
    }
}
