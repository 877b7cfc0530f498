package dsvd.formats.result;

import java.util.Locale;

/** The values of {@code --formats}, of which all but the last are also file extensions. */
public enum ResultFormat {
    NPY,
    PARQUET,
    CSV,
    PLINK;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
