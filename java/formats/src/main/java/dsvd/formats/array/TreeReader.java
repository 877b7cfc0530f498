package dsvd.formats.array;

import dsvd.formats.CompressedLines;
import dsvd.formats.Entries;
import dsvd.formats.Input;
import dsvd.formats.MatrixReader;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.array.StoredMatrix.DenseArray;
import dsvd.formats.array.StoredMatrix.SparseArrays;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.tile.Precision;
import java.io.IOException;

/** Reads one matrix of a tree of arrays, with its labels. */
public record TreeReader(Opener opener) implements MatrixReader {
    /** Opens the files of one format. */
    @FunctionalInterface
    public interface Opener {
        ArrayTree open(Input input) throws IOException;
    }

    @Override
    public void read(Input input, ReadOptions options, MatrixSink sink) throws IOException {
        Progress progress = new Progress() {
            @Override
            public void note(String line) {
                sink.note(line);
            }

            @Override
            public void warn(String line) {
                sink.warn(line);
            }
        };
        try (MatrixView view = new MatrixView(input, opener, options, progress)) {
            try {
                switch (view.matrix()) {
                    case DenseArray dense -> readDense(input, dense, options.threads(), sink);
                    case SparseArrays sparse -> readSparse(input, view.title(), sparse, options.threads(), sink);
                }
            } finally {
                // An input that is written to meanwhile may show as any fault.
                view.stamp().requireUnchanged();
            }
            sink.describe(view);
        }
    }

    private static void readDense(Input input, DenseArray matrix, int threads, MatrixSink sink) {
        try (Slabs slabs = new Slabs(input, matrix.values(), sink, threads, 1)) {
            Precision precision = matrix.values().type().precision();
            slabs.drainTo(
                    matrix.byColumn()
                            ? sink.columns(matrix.rows(), matrix.cols(), precision)
                            : sink.rows(matrix.rows(), matrix.cols(), precision));
        }
    }

    private static void readSparse(Input input, String title, SparseArrays matrix, int threads, MatrixSink sink)
            throws IOException {
        boolean byRow = matrix.byRow();
        long count = matrix.values().size();
        long across = byRow ? matrix.cols() : matrix.rows();
        try (Slabs values = new Slabs(input, matrix.values(), sink, threads, 3);
                Slabs indices = new Slabs(input, matrix.indices(), sink, threads, 3);
                Slabs pointers = new Slabs(input, matrix.pointers(), sink, 1, 3)) {
            MatrixSink.Coordinates triplets =
                    sink.triplets(matrix.values().type().precision());
            triplets.shape(matrix.rows(), matrix.cols());
            CompressedLines lines = new CompressedLines(
                    input,
                    pointers::nextInteger,
                    byRow ? "row" : "column",
                    matrix.pointers().size() - 1,
                    count,
                    0);
            Entries entries = new Entries();
            for (long entry = 0; entry < count; entry++) {
                long line = lines.next();
                long index = indices.nextInteger();
                if (index < 0 || index >= across) {
                    throw input.bad("entry " + (entry + 1) + " of " + title + " has the index " + index
                            + ", outside 0 to " + (across - 1) + ".");
                }
                entries.add(byRow ? line : index, byRow ? index : line, values.nextReal());
                if (entries.size() == Entries.BATCH || entry == count - 1) {
                    triplets.add(entries);
                    entries.clear();
                }
            }
            lines.finish();
        }
    }
}
