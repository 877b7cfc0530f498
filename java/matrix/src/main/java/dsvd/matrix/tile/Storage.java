package dsvd.matrix.tile;

import com.google.gson.annotations.SerializedName;
import java.util.Locale;

/** Which entries a tile holds. */
public enum Storage {
    /** All of them, row by row. */
    @SerializedName("dense")
    DENSE,
    /** The non-zeros, as compressed sparse rows. */
    @SerializedName("sparse")
    SPARSE;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
