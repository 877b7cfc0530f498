package dsvd.matrix;

import com.google.gson.annotations.SerializedName;
import dsvd.matrix.runtime.Failure;
import java.util.Arrays;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** What becomes of a missing or non-finite value: the values of {@code --missing}. */
public enum MissingRule {
    @SerializedName("error")
    ERROR,
    @SerializedName("zero")
    ZERO,
    @SerializedName("mean")
    MEAN,
    @SerializedName("drop-columns")
    DROP_COLUMNS,
    @SerializedName("drop-rows")
    DROP_ROWS;

    public static MissingRule of(@Nullable Object word) {
        for (MissingRule rule : values()) {
            if (word == null || rule.toString().equalsIgnoreCase(word.toString())) {
                return rule;
            }
        }
        throw Failure.badInput("--missing is \"" + word + "\". It must be one of " + Arrays.toString(values()) + ".");
    }

    /** Whether such values stay in the tiles as NaN, until a transform deals with them. */
    public boolean leavesGaps() {
        return this != ERROR && this != ZERO;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
