package dsvd.formats.array;

import dsvd.formats.CompressedMatrix;
import dsvd.formats.Input;
import dsvd.formats.MatrixReader;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.array.StoredMatrix.DenseArray;
import dsvd.formats.array.StoredMatrix.SparseArrays;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.tile.Precision;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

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
                    case SparseArrays sparse ->
                        sink.compressed(new CompressedMatrix(
                                input,
                                sparse.rows(),
                                sparse.cols(),
                                sparse.byRow(),
                                sparse.values().size(),
                                sparse.values().type().precision(),
                                () -> new SlabCursor(input, view.title(), sparse, options.threads(), sink)));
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
            sink.holdsOnly(matrix.values().exactCodes());
            slabs.drainTo(
                    matrix.byColumn()
                            ? sink.columns(matrix.rows(), matrix.cols(), precision)
                            : sink.rows(matrix.rows(), matrix.cols(), precision));
        }
    }

    /** The arrays of a sparse matrix, each of which several threads read. */
    private static final class SlabCursor implements CompressedMatrix.Cursor {
        private final Input input;
        private final String title;
        private final long across;
        private final List<Slabs> arrays = new ArrayList<>();
        private final Slabs values;
        private final Slabs indices;
        private final Slabs pointers;
        private long entry;

        SlabCursor(Input input, String title, SparseArrays matrix, int threads, MatrixSink sink) {
            this.input = input;
            this.title = title;
            this.across = matrix.byRow() ? matrix.cols() : matrix.rows();
            try {
                this.values = new Slabs(input, matrix.values(), sink, threads, 3);
                arrays.add(values);
                this.indices = new Slabs(input, matrix.indices(), sink, threads, 3);
                arrays.add(indices);
                this.pointers = new Slabs(input, matrix.pointers(), sink, 1, 3);
                arrays.add(pointers);
            } catch (RuntimeException e) {
                close();
                throw e;
            }
        }

        @Override
        public long nextPointer() {
            return pointers.nextInteger();
        }

        @Override
        public long nextIndex() {
            long index = indices.nextInteger();
            entry++;
            if (index < 0 || index >= across) {
                throw input.bad("entry " + entry + " of " + title + " has the index " + index + ", outside 0 to "
                        + (across - 1) + ".");
            }
            return index;
        }

        @Override
        public double nextValue() {
            return values.nextReal();
        }

        @Override
        public void close() {
            arrays.forEach(Slabs::close);
        }
    }
}
