package dsvd.formats;

import dsvd.formats.columnar.ColumnarReader;
import dsvd.formats.csv.CsvReader;
import dsvd.formats.harwell.HarwellBoeingReader;
import dsvd.formats.hdf5.Hdf5Reader;
import dsvd.formats.libsvm.LibsvmReader;
import dsvd.formats.market.MatrixMarketReader;
import dsvd.formats.market.TenxReader;
import dsvd.formats.numpy.NpyReader;
import dsvd.formats.numpy.NpzReader;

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
            case MATRIX_MARKET -> new MatrixMarketReader();
            case HARWELL_BOEING -> new HarwellBoeingReader();
            case LIBSVM -> new LibsvmReader();
            case NPY -> new NpyReader();
            case NPZ -> new NpzReader();
            case TENX -> new TenxReader();
            case TABLE -> new CsvReader();
            case PARQUET -> ColumnarReader.parquet();
            case ARROW -> ColumnarReader.arrow();
            case HDF5 -> new Hdf5Reader();
        };
    }

    @Override
    public String toString() {
        return title;
    }
}
