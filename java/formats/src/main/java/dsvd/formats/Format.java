package dsvd.formats;

import dsvd.formats.array.TreeReader;
import dsvd.formats.columnar.ColumnarReader;
import dsvd.formats.csv.CsvReader;
import dsvd.formats.harwell.HarwellBoeingReader;
import dsvd.formats.hdf5.Hdf5File;
import dsvd.formats.libsvm.LibsvmReader;
import dsvd.formats.market.MatrixMarketReader;
import dsvd.formats.market.TenxReader;
import dsvd.formats.matlab.MatReader;
import dsvd.formats.netcdf.ClassicFile;
import dsvd.formats.numpy.NpzFile;
import dsvd.formats.numpy.NumpyFile;
import dsvd.formats.xlsx.XlsxReader;
import dsvd.formats.zarr.ZarrTree;
import java.util.Set;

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
    /** One sheet, in any {@code --layout}. */
    XLSX("Excel workbook"),
    /** One file or a folder of parts. */
    PARQUET("Parquet"),
    /** Arrow IPC or Feather, as one file or a folder of parts. */
    ARROW("Arrow"),
    /** HDF5, with AnnData, loom, NetCDF 4 and MATLAB 7.3. */
    HDF5("HDF5"),
    NETCDF("NetCDF 3"),
    /** A folder or a zip. */
    ZARR("Zarr"),
    MATLAB("MATLAB 5"),
    /** A {@code .bed} file with its {@code .bim} and {@code .fam}. It is only ever read in place. */
    PLINK("PLINK");

    private final String title;

    Format(String title) {
        this.title = title;
    }

    /** Whether it holds records with columns, among which options can choose. */
    public boolean isTable() {
        return this == TABLE || this == XLSX || this == PARQUET || this == ARROW;
    }

    /** Whether all of a file is read, whatever is asked of it. */
    public boolean isReadThrough() {
        return !Set.of(PARQUET, ARROW, HDF5, NETCDF, ZARR, PLINK).contains(this);
    }

    /** A switch and not a table, so that a run loads the classes of its own format alone. */
    public MatrixReader reader() {
        return switch (this) {
            case MATRIX_MARKET -> new MatrixMarketReader();
            case HARWELL_BOEING -> new HarwellBoeingReader();
            case LIBSVM -> new LibsvmReader();
            case NPY -> (input, _, sink) -> NumpyFile.readNpy(input, sink);
            case NPZ -> NpzFile::read;
            case TENX -> new TenxReader();
            case TABLE -> new CsvReader();
            case XLSX -> new XlsxReader();
            case PARQUET -> ColumnarReader.parquet();
            case ARROW -> ColumnarReader.arrow();
            case HDF5 -> new TreeReader(Hdf5File::open);
            case NETCDF -> new TreeReader(ClassicFile::open);
            case ZARR -> new TreeReader(ZarrTree::open);
            case MATLAB -> new MatReader();
            case PLINK ->
                (input, _, _) -> {
                    throw input.bad(
                            "shards would be 16 times as large as these genotypes. Give the file itself to dsvd svd --genotypes.");
                };
        };
    }

    /** Whether a file holds arrays by name, among which {@code --dataset} chooses. */
    boolean hasDatasets() {
        return this == NPZ || this == HDF5 || this == NETCDF || this == ZARR || this == MATLAB || this == XLSX;
    }

    @Override
    public String toString() {
        return title;
    }
}
