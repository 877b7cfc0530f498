package dsvd.formats.numpy;

import dsvd.formats.CompressedMatrix;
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

    private record Sparse(Input input, Archive archive) {
        void read(MatrixSink sink) throws IOException {
            NpyArray shape = archive.open("shape").requireIntegers(2);
            long rows = shape.nextInteger();
            long cols = shape.nextInteger();
            shape.finish();
            String format = format(rows, cols);
            if (!List.of("csr", "csc", "coo").contains(format)) {
                throw input.bad("the sparse format " + Text.quoted(format)
                        + " is not read. Convert the matrix with tocsr() before save_npz.");
            }
            NpyArray data = archive.open("data").requireReal();
            if (format.equals("coo")) {
                MatrixSink.Coordinates triplets = sink.triplets(rows, cols, data.type.precision());
                copy(new Members(integers("row", data.size), integers("col", data.size), data), triplets);
            } else {
                boolean byRow = format.equals("csr");
                sink.compressed(new CompressedMatrix(
                        input,
                        rows,
                        cols,
                        byRow,
                        data.size,
                        data.type.precision(),
                        () -> new Members(
                                integers("indptr", (byRow ? rows : cols) + 1),
                                integers("indices", data.size),
                                archive.open("data"))));
            }
        }

        /** Arrays that were saved one by one with savez name no format, but the pointers fit only one side. */
        private String format(long rows, long cols) throws IOException {
            if (archive.names.contains("format")) {
                NpyArray format = archive.open("format");
                String name = format.text();
                format.finish();
                return name;
            }
            if (rows == cols) {
                throw input.bad("it does not say whether the square matrix is CSR or CSC. Save it with save_npz.");
            }
            return archive.open("indptr").size == cols + 1 ? "csc" : "csr";
        }

        private NpyArray integers(String name, long count) throws IOException {
            return archive.open(name).requireIntegers(count);
        }

        private static void copy(Members coo, MatrixSink.Coordinates triplets) throws IOException {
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
