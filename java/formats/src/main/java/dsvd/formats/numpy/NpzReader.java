package dsvd.formats.numpy;

import dsvd.formats.CompressedLines;
import dsvd.formats.Entries;
import dsvd.formats.Input;
import dsvd.formats.MatrixReader;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.text.Text;
import java.io.EOFException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.ZipException;

/** Reads a .npz file: a CSR, CSC or COO matrix as SciPy saves it, or one of NumPy's dense arrays. */
public final class NpzReader implements MatrixReader {
    private static final int MOST_ARRAYS_SEARCHED = 256;

    @Override
    public void read(Input input, ReadOptions options, MatrixSink sink) throws IOException {
        try (Archive archive = new Archive(input)) {
            List<String> names = archive.names;
            if (names.isEmpty()) {
                throw input.bad(
                        archive.isWorkbook()
                                ? "it is a spreadsheet workbook. Save the sheet as CSV."
                                : "it is a zip archive without NumPy arrays. Unpack it and name the matrix inside.");
            }
            if (options.dataset() != null) {
                archive.open(options.dataset()).readDense(sink);
            } else if (names.contains("shape") && (names.contains("format") || names.contains("indptr"))) {
                new Sparse(input, archive).read(sink);
            } else {
                archive.open(onlyMatrix(input, archive, sink)).readDense(sink);
            }
        } catch (ZipException | EOFException e) {
            throw input.bad("the archive is damaged or truncated (" + e.getMessage() + ").");
        }
    }

    private static String onlyMatrix(Input input, Archive archive, MatrixSink sink) throws IOException {
        List<String> names = archive.names;
        if (names.size() == 1) {
            return names.getFirst();
        }
        List<String> matrices = new ArrayList<>();
        long size = 0;
        long largest = 0;
        for (String name : names.size() <= MOST_ARRAYS_SEARCHED ? names : List.<String>of()) {
            NpyArray array = archive.open(name);
            largest = Math.max(largest, array.type.isReal() ? array.size : 0);
            if (array.shape.size() == 2) {
                matrices.add(name);
                size = array.size;
            }
        }
        if (matrices.size() != 1 || size < largest) {
            throw input.bad("it holds the arrays " + Archive.listed(names) + ". Choose one with --dataset.");
        }
        sink.note("took " + Text.quoted(matrices.getFirst()) + ", the only matrix among " + Archive.listed(names));
        return matrices.getFirst();
    }

    /** The next row or column index. */
    @FunctionalInterface
    private interface Indices {
        long next() throws IOException;
    }

    private static final class Sparse {
        private final Input input;
        private final Archive archive;
        private final List<NpyArray> opened = new ArrayList<>();

        Sparse(Input input, Archive archive) {
            this.input = input;
            this.archive = archive;
        }

        void read(MatrixSink sink) throws IOException {
            NpyArray shape = integers("shape", 2);
            long rows = shape.nextInteger();
            long cols = shape.nextInteger();
            String format = format(rows, cols);
            if (!List.of("csr", "csc", "coo").contains(format)) {
                throw input.bad("the sparse format " + Text.quoted(format)
                        + " is not read. Convert the matrix with tocsr() before save_npz.");
            }
            NpyArray data = open("data").requireReal();
            long count = data.size;
            MatrixSink.Coordinates triplets = sink.triplets(data.type.precision());
            triplets.shape(rows, cols);
            if (format.equals("coo")) {
                copy(integers("row", count)::nextInteger, integers("col", count)::nextInteger, data, triplets);
            } else {
                boolean byRow = format.equals("csr");
                long length = byRow ? rows : cols;
                CompressedLines lines = new CompressedLines(
                        input, integers("indptr", length + 1)::nextInteger, byRow ? "row" : "column", length, count, 0);
                Indices indices = integers("indices", count)::nextInteger;
                copy(byRow ? lines::next : indices, byRow ? indices : lines::next, data, triplets);
                lines.finish();
            }
            for (NpyArray array : opened) {
                array.finish();
            }
        }

        /** Arrays that were saved one by one with savez name no format, but the pointers fit only one side. */
        private String format(long rows, long cols) throws IOException {
            if (archive.names.contains("format")) {
                return open("format").text();
            }
            if (rows == cols) {
                throw input.bad("it does not say whether the square matrix is CSR or CSC. Save it with save_npz.");
            }
            return archive.open("indptr").size == cols + 1 ? "csc" : "csr";
        }

        private NpyArray integers(String name, long count) throws IOException {
            return open(name).requireIntegers(count);
        }

        private NpyArray open(String name) throws IOException {
            opened.add(archive.open(name));
            return opened.getLast();
        }

        private static void copy(Indices rowIndices, Indices colIndices, NpyArray data, MatrixSink.Coordinates triplets)
                throws IOException {
            Entries entries = new Entries();
            for (long left = data.size; left > 0; left -= entries.size()) {
                entries.clear();
                for (int count = (int) Math.min(left, Entries.BATCH); count > 0; count--) {
                    entries.add(rowIndices.next(), colIndices.next(), data.nextReal());
                }
                triplets.add(entries);
            }
        }
    }
}
