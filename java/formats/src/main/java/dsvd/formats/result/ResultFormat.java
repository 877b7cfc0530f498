package dsvd.formats.result;

import java.util.Locale;

/** The values of {@code --formats}, of which the first three are also file extensions. */
public enum ResultFormat {
    NPY,
    PARQUET,
    CSV,
    PLINK,
    NETCDF;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
