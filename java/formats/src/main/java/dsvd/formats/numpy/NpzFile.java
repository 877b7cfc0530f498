package dsvd.formats.numpy;

import dsvd.formats.CompressedMatrix;
import dsvd.formats.Entries;
import dsvd.formats.Input;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.text.CheckedEntry;
import dsvd.formats.text.Expansion;
import dsvd.formats.text.Text;
import dsvd.matrix.file.Remote;
import java.io.EOFException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;

/** A .npz file: a CSR, CSC or COO matrix as SciPy saves it, or NumPy's dense arrays. Several arrays can be read side by side. */
public final class NpzFile {
    private static final String SUFFIX = ".npy";
    private static final int MOST_ARRAYS_SEARCHED = 256;

    private final Input input;
    final ZipFile zip;
    final List<String> names;

    @FunctionalInterface
    interface Work<T> {
        T on(NpzFile file) throws IOException;
    }

    /** The layout of a sparse matrix, and its values. */
    record Sparse(long rows, long cols, String format, NpyArray data) {
        boolean byRow() {
            return format.equals("csr");
        }

        long pointers() {
            return (byRow() ? rows : cols) + 1;
        }
    }

    private NpzFile(Input input, ZipFile zip) {
        this.input = input;
        this.zip = zip;
        this.names = zip.stream()
                .map(ZipEntry::getName)
                .filter(name -> name.endsWith(SUFFIX))
                .map(name -> name.substring(0, name.length() - SUFFIX.length()))
                .toList();
        if (names.isEmpty()) {
            throw input.bad(
                    zip.getEntry("xl/workbook.xml") != null || zip.getEntry("content.xml") != null
                            ? "it is a spreadsheet workbook. Save the sheet as CSV."
                            : "it is a zip archive without NumPy arrays. Unpack it and name the matrix inside.");
        }
    }

    /** The file and its arrays are open only during the work. */
    static <T> T with(Input input, Work<T> work) throws IOException {
        try (ZipFile zip = new ZipFile(Remote.fileOf(input.path()), StandardCharsets.ISO_8859_1)) {
            return work.on(new NpzFile(input, zip));
        } catch (ZipException | EOFException e) {
            throw input.bad("the archive is damaged or truncated (" + e.getMessage() + ").");
        }
    }

    /** The {@link dsvd.formats.MatrixReader} of the format. */
    public static void read(Input input, ReadOptions options, MatrixSink sink) throws IOException {
        var _ = with(input, file -> {
            Sparse sparse = file.sparse(options.dataset());
            if (sparse == null) {
                file.open(file.dense(options.dataset(), sink::note)).readDense(sink);
            } else if (sparse.format.equals("coo")) {
                file.readTriplets(sparse, sink.triplets(sparse.rows, sparse.cols, sparse.data.type.precision()));
            } else {
                sink.compressed(file.compressed(sparse));
            }
            return sink;
        });
    }

    ZipEntry entry(String name) {
        ZipEntry entry = zip.getEntry(name + SUFFIX);
        if (entry == null) {
            throw input.bad("it has no array " + Text.quoted(name) + ". It holds " + listed() + ".");
        }
        return entry;
    }

    NpyArray open(String name) throws IOException {
        ZipEntry entry = entry(name);
        new Expansion(input.path(), Files.size(input.path())).add(entry.getSize());
        String title = "array " + Text.quoted(name);
        return new NpyArray(
                input + ", " + title,
                new CheckedEntry(zip.getInputStream(entry), entry, "the " + title),
                entry.getSize());
    }

    NpyArray integers(String name, long count) throws IOException {
        return open(name).requireIntegers(count);
    }

    private String listed() {
        return String.join(", ", names.stream().limit(20).map(Text::quoted).toList());
    }

    /** The name of the array that is the matrix, where that is not {@link #sparse}. */
    String dense(@Nullable String dataset, Consumer<String> notes) throws IOException {
        if (dataset != null || names.size() == 1) {
            return dataset != null ? dataset : names.getFirst();
        }
        List<String> matrices = new ArrayList<>();
        long size = 0;
        long largest = 0;
        for (String name : names.size() <= MOST_ARRAYS_SEARCHED ? names : List.<String>of()) {
            NpyArray array = open(name);
            largest = Math.max(largest, array.type.isReal() ? array.size : 0);
            if (array.shape.size() == 2) {
                matrices.add(name);
                size = array.size;
            }
        }
        if (matrices.size() != 1 || size < largest) {
            throw input.bad("it holds the arrays " + listed() + ". Choose one with --dataset.");
        }
        notes.accept("took " + Text.quoted(matrices.getFirst()) + ", the only matrix among " + listed());
        return matrices.getFirst();
    }

    /** Null if the matrix is {@link #dense}. */
    @Nullable
    Sparse sparse(@Nullable String dataset) throws IOException {
        if (dataset != null || !names.contains("shape") || !(names.contains("format") || names.contains("indptr"))) {
            return null;
        }
        NpyArray shape = integers("shape", 2);
        long rows = shape.nextInteger();
        long cols = shape.nextInteger();
        shape.finish();
        String format = format(rows, cols);
        if (!List.of("csr", "csc", "coo").contains(format)) {
            throw input.bad("the sparse format " + Text.quoted(format)
                    + " is not read. Convert the matrix with tocsr() before save_npz.");
        }
        return new Sparse(rows, cols, format, open("data").requireReal());
    }

    /** Arrays that were saved one by one with savez name no format, but the pointers fit only one side. */
    private String format(long rows, long cols) throws IOException {
        if (names.contains("format")) {
            NpyArray format = open("format");
            String name = format.text();
            format.finish();
            return name;
        }
        if (rows == cols) {
            throw input.bad("it does not say whether the square matrix is CSR or CSC. Save it with save_npz.");
        }
        return open("indptr").size == cols + 1 ? "csc" : "csr";
    }

    private CompressedMatrix compressed(Sparse matrix) {
        long entries = matrix.data.size;
        return new CompressedMatrix(
                input,
                matrix.rows,
                matrix.cols,
                matrix.byRow(),
                entries,
                matrix.data.type.precision(),
                () -> new Members(integers("indptr", matrix.pointers()), integers("indices", entries), open("data")));
    }

    private void readTriplets(Sparse matrix, MatrixSink.Coordinates triplets) throws IOException {

        Members coo = new Members(integers("row", matrix.data.size), integers("col", matrix.data.size), matrix.data);
        Entries entries = new Entries();
        for (long left = coo.data.size; left > 0; left -= entries.size()) {
            entries.clear();
            for (int count = (int) Math.min(left, Entries.BATCH); count > 0; count--) {
                entries.add(coo.lines.nextInteger(), coo.nextIndex(), coo.nextValue());
            }
            triplets.add(entries);
        }
        coo.finish();
    }

    /** {@code lines} holds the pointers, or for COO the row of each entry. */
    private record Members(NpyArray lines, NpyArray indices, NpyArray data) implements CompressedMatrix.Cursor {
        @Override
        public long nextPointer() throws IOException {
            return lines.nextInteger();
        }

        @Override
        public long nextIndex() throws IOException {
            return indices.nextInteger();
        }

        @Override
        public double nextValue() throws IOException {
            return data.nextReal();
        }

        @Override
        public void finish() throws IOException {
            for (NpyArray array : List.of(data, lines, indices)) {
                array.finish();
            }
        }
    }
}
