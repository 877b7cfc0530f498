package dsvd.formats.result;

import java.util.Locale;

/** The values of {@code --formats}, which are also file extensions. */
public enum ResultFormat {
    NPY,
    PARQUET,
    CSV;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
