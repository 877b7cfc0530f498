package dsvd.formats;

/** The formats that we read, and the reader of each. */
public enum Format {
    MATRIX_MARKET("Matrix Market"),
    HARWELL_BOEING("Harwell-Boeing"),
    LIBSVM("LIBSVM"),
    NPY("NumPy .npy"),
    NPZ("NumPy .npz"),
    TENX("10x Genomics"),
    /** Delimited text in any {@code --layout}, as one file or a folder of parts. All other text ends up here. */
    TABLE("delimited text"),
    /** One file or a folder of parts. */
    PARQUET("Parquet"),
    /** Arrow IPC or Feather, as one file or a folder of parts. */
    ARROW("Arrow"),
    /** HDF5, AnnData included. */
    HDF5("HDF5");

    private final String title;

    Format(String title) {
        this.title = title;
    }

    /** A switch and not a table, so that a run loads the classes of its own format alone. */
    public MatrixReader reader() {
        return switch (this) {
            case MATRIX_MARKET, HARWELL_BOEING, LIBSVM, NPY, NPZ, TENX -> absent();

            case TABLE -> absent();
            case PARQUET -> absent();
            case ARROW -> absent();
            case HDF5 -> absent();
        };
    }

    private MatrixReader absent() {
        return (input, _, _) -> {
            throw input.bad("this build does not read " + title + ".");
        };
    }

    @Override
    public String toString() {
        return title;
    }
}
