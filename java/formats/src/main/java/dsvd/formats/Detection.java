package dsvd.formats;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dsvd.formats.array.TreeReader;
import dsvd.formats.harwell.HarwellBoeingReader;
import dsvd.formats.libsvm.LibsvmReader;
import dsvd.formats.market.TenxReader;
import dsvd.formats.netcdf.ClassicFile;
import dsvd.formats.table.Parts;
import dsvd.formats.text.Compression;
import dsvd.formats.text.TextInput;
import dsvd.formats.text.ZipArchive;
import dsvd.formats.zarr.ZarrTree;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.shard.Shard;
import dsvd.matrix.shard.ShardFormat;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Tells the format of an input: by its content, and by its name where the content leaves it open. */
public final class Detection {
    private static final int SAMPLE_BYTES = 1 << 14;
    private static final int MAGIC_BYTES = 520;
    private static final int LEAST_USER_BLOCK = 512;
    private static final int TAR_MAGIC_AT = 257;
    private static final int ZIP_NAME_END = 64;
    private static final Set<Format> ENCODED =
            EnumSet.of(Format.TABLE, Format.TENX, Format.MATRIX_MARKET, Format.HARWELL_BOEING, Format.LIBSVM);
    private static final String HDF5_MAGIC = "\u0089HDF\r\n\u001a\n";

    private Detection() {}

    /** The format of an input. Refuses what we do not read, and options that the format would ignore. */
    public static Format of(Input given, ReadOptions options) {
        Input input = new Input(given.path(), options.encoding());
        try {
            Format format = input.isFolder() ? ofFolder(input) : ofFile(input, options.layout() != null);
            checkOptions(input, format, options);
            return format;
        } catch (IOException e) {
            throw Failure.of(input.path(), e);
        } catch (UncheckedIOException e) {
            throw input.bad(String.valueOf(e.getMessage()));
        }
    }

    private static void checkOptions(Input input, Format format, ReadOptions options) {
        boolean table = format.isTable();
        String flag = null;
        if (!table && options.listsEntries() && format != Format.MATRIX_MARKET) {
            flag = "--layout";
        } else if (!table && !options.columns().isEmpty()) {
            flag = "--columns";
        } else if (!table && !options.labelColumns().isEmpty()) {
            flag = "--label-columns";
        } else if (!table && !options.text().equals(TextHints.NONE)) {
            flag = "--header, --decimal or --separator";
        } else if (options.flags().has(ReadFlags.ENCODING) && !ENCODED.contains(format)) {
            flag = "--encoding";
        } else if (options.dataset() != null && !format.hasDatasets()) {
            flag = "--dataset";
        } else if (!options.rows().isEmpty() && !(format.reader() instanceof TreeReader)) {
            flag = "--rows";
        } else if (format != Format.HDF5
                && format != Format.ZARR
                && Stream.of("obs", "var")
                        .anyMatch(frame -> !options.frameLabels(frame).isEmpty())) {
            flag = "--obs-labels or --var-labels";
        } else if (format == Format.PLINK
                && (options.transpose() || options.missing().leavesGaps())) {
            flag = options.transpose() ? "--transpose" : "--missing " + options.missing();
        }
        if (flag != null) {
            throw input.bad(flag + " does not apply to " + format + ". Leave it out.");
        }
    }

    private static Format ofFolder(Input input) throws IOException {
        if (Files.exists(input.path().resolve(Shard.fileName(0, ShardFormat.ARROW)))
                || Files.exists(input.path().resolve(Shard.fileName(0, ShardFormat.PARQUET)))) {
            throw input.bad("the folder holds shards already. Give it to dsvd svd, or name the original file.");
        }
        if (ZarrTree.recognises(input.path())) {
            return Format.ZARR;
        }
        if (TenxReader.recognises(input.path())) {
            return Format.TENX;
        }
        List<Path> parts = Parts.in(input).data();
        Path part = parts.isEmpty() ? null : parts.getFirst();
        Path holder = part == null ? null : part.getParent();
        if (holder != null && TenxReader.recognises(holder)) {
            throw input.bad("its 10x Genomics matrix lies further down. Name " + holder + ".");
        }
        Format format = part == null ? null : ofFile(input.part(part), false);
        if (part == null || (format != Format.TABLE && format != Format.PARQUET && format != Format.ARROW)) {
            throw input.bad("the folder holds neither the parts of a table nor a 10x Genomics matrix. Name a file.");
        }
        String suffix = input.part(part).suffix();
        for (Path path : parts) {
            Input other = input.part(path);
            Format found = other.suffix().equals(suffix) ? format : ofFile(other, true);
            if (found != format) {
                throw input.bad(part + " is " + format + " and " + other + " is " + found
                        + ". Move what is no part of the table out of the folder, or name a file.");
            }
        }
        return format;
    }

    private static Format ofFile(Input input, boolean table) throws IOException {
        if (Files.exists(input.path()) && !Files.isRegularFile(input.path())) {
            throw input.bad("it is a pipe or a device, which cannot be read twice. Save it to a file first.");
        }
        Compression compression = Compression.of(input.path());
        Format container = compression == Compression.ZIP ? ofArchive(input) : null;
        if (container != null) {
            return container;
        }
        String magic;
        try (InputStream in = compression.open(input.path())) {
            magic = new String(in.readNBytes(MAGIC_BYTES), ISO_8859_1);
        }
        if (magic.isEmpty()) {
            throw input.bad("the file is empty.");
        }
        Format binary = byMagic(magic);
        if (binary == null && compression == Compression.NONE && hasHdf5BehindUserBlock(input.path())) {
            return Format.HDF5;
        }
        if (binary != null && binary != Format.NPY && compression != Compression.NONE) {
            throw input.bad("it is " + binary + " inside a compressed file. Unpack it first.");
        }
        if (binary != null) {
            return binary;
        }
        String advice = ForeignFormat.ofBytes(magic, input.suffix());
        if (advice != null) {
            throw input.bad(advice);
        }
        try (TextInput text = input.text()) {
            return ofText(input, new String(text.peek(SAMPLE_BYTES), ISO_8859_1), table);
        }
    }

    /** A user block holds anything, and its size is a power of two. An archive's member may begin there by chance. */
    private static boolean hasHdf5BehindUserBlock(Path path) throws IOException {
        try (FileChannel file = FileChannel.open(path)) {
            for (long at = 2 * LEAST_USER_BLOCK; at < file.size(); at *= 2) {
                if (holds(file, at, HDF5_MAGIC)) {
                    return !holds(file, TAR_MAGIC_AT, "ustar");
                }
            }
            return false;
        }
    }

    private static boolean holds(FileChannel file, long at, String magic) throws IOException {
        ByteBuffer bytes = ByteBuffer.allocate(magic.length());
        return file.read(bytes, at) == magic.length() && new String(bytes.array(), ISO_8859_1).equals(magic);
    }

    private static @Nullable Format byMagic(String magic) {
        if (magic.startsWith("\u0093NUMPY")) {
            return Format.NPY;
        }
        if (magic.startsWith("PAR1") && magic.chars().anyMatch(c -> c < '\t' || c == 0x15)) {
            return Format.PARQUET;
        }
        if (magic.startsWith("ARROW1\0") || magic.startsWith("FEA1\0") || magic.startsWith("\377\377\377\377")) {
            return Format.ARROW;
        }
        if (magic.startsWith("l\u001b\1")) {
            return Format.PLINK;
        }
        if (ClassicFile.recognises(magic)) {
            return Format.NETCDF;
        }
        if (magic.startsWith("MATLAB 5.0 MAT-file")) {
            return Format.MATLAB;
        }
        return magic.startsWith(HDF5_MAGIC) || magic.startsWith(HDF5_MAGIC, LEAST_USER_BLOCK) ? Format.HDF5 : null;
    }

    /** The format that a zip archive is as a whole, or null if it is only packing. */
    private static @Nullable Format ofArchive(Input input) throws IOException {
        try (InputStream in = Files.newInputStream(input.path())) {
            // The name of the first file tells NumPy's archives, which then need not load the library.
            if (new String(in.readNBytes(ZIP_NAME_END), ISO_8859_1).contains(".npy")) {
                return Format.NPZ;
            }
        }
        if (ZarrTree.recognises(input.path())) {
            return Format.ZARR;
        }
        try (ZipArchive zip = new ZipArchive(input.path())) {
            String advice = ForeignFormat.ofArchive(zip);
            if (advice != null) {
                throw input.bad(advice);
            }
            return zip.holds("xl/workbook.xml") ? Format.XLSX : zip.holds(".npy") ? Format.NPZ : null;
        }
    }

    private static Format ofText(Input input, String sample, boolean table) {
        String start = sample.stripLeading();
        String banner = start.substring(0, Math.min(start.length(), 16)).toLowerCase(Locale.ROOT);
        if (banner.startsWith("%%matrix") || banner.startsWith("%matrixmarket")) {
            return Format.MATRIX_MARKET;
        }
        if (sample.indexOf(0) >= 0) {
            throw input.bad("it is neither text nor a binary format that dsvd reads"
                    + " (.npy, .npz, Parquet, Arrow, HDF5, NetCDF, Zarr, MATLAB 5, PLINK), or its start is damaged.");
        }
        if (HarwellBoeingReader.recognises(sample)) {
            return Format.HARWELL_BOEING;
        }
        String advice = ForeignFormat.ofText(sample);
        if (advice != null) {
            throw input.bad(advice);
        }
        if (table) {
            return Format.TABLE;
        }
        if (LibsvmReader.recognises(sample)) {
            return Format.LIBSVM;
        }
        // A damaged file goes to the reader that its name asks for, which can say what is wrong with it.
        return switch (input.suffix()) {
            case "mtx", "mm" -> Format.MATRIX_MARKET;
            case "hb", "rb", "rua", "rsa", "rra", "rza", "pua", "psa", "pra" -> Format.HARWELL_BOEING;
            case "svm", "libsvm", "svmlight" -> Format.LIBSVM;
            default -> Format.TABLE;
        };
    }
}
