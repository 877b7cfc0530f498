package dsvd.formats.matlab;

import dsvd.formats.Entries;
import dsvd.formats.Input;
import dsvd.formats.MatrixReader;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.array.MatrixChoice;
import dsvd.formats.array.MatrixChoice.Candidate;
import dsvd.formats.array.StoredArray;
import dsvd.formats.text.Expansion;
import dsvd.formats.text.Text;
import dsvd.matrix.file.Remote;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Precision;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import us.hebi.matlab.mat.format.BufferAllocator;
import us.hebi.matlab.mat.format.Mat5;
import us.hebi.matlab.mat.format.Mat5Reader;
import us.hebi.matlab.mat.types.Array;
import us.hebi.matlab.mat.types.Cell;
import us.hebi.matlab.mat.types.Char;
import us.hebi.matlab.mat.types.MatFile;
import us.hebi.matlab.mat.types.MatlabType;
import us.hebi.matlab.mat.types.Matrix;
import us.hebi.matlab.mat.types.Source;
import us.hebi.matlab.mat.types.Sources;
import us.hebi.matlab.mat.types.Sparse;
import us.hebi.matlab.mat.types.Struct;

/** One matrix of a MATLAB 5 file, full or sparse. mfl-core holds whole variables, so they must fit in memory. */
public final class MatReader implements MatrixReader {
    @Override
    public void read(Input input, ReadOptions options, MatrixSink sink) throws IOException {
        String wanted = options.dataset() == null
                ? null
                : options.dataset().replace('/', '.').replaceFirst("^\\.", "");
        try (Arena arena = Arena.ofConfined()) {
            Map<String, Array> arrays = load(input, wanted, new Buffers(input, arena, sink));
            if (wanted != null && arrays.isEmpty()) {
                arrays = load(input, null, new Buffers(input, arena, sink));
            }
            List<Candidate> candidates = new ArrayList<>();
            arrays.forEach((name, array) -> {
                if (array instanceof Matrix matrix) {
                    candidates.add(Candidate.ofMatlab(name, shape(matrix), !matrix.isComplex()));
                } else if (wanted == null) {
                    sink.warn("skipped " + Text.quoted(name)
                            + ", an object such as a table. If it is the matrix, save table2array of it.");
                }
            });
            String name = wanted == null ? MatrixChoice.choose(input, candidates, sink::note) : wanted;
            if (!(arrays.get(name) instanceof Matrix matrix) || matrix.isComplex()) {
                throw MatrixChoice.unknown(input, name, candidates);
            }
            sink.note("reading " + Text.quoted(name));
            if (matrix instanceof Sparse sparse) {
                readSparse(input, sparse, sink);
            } else {
                readFull(matrix, sink);
            }
        } catch (Failure | UncheckedIOException e) {
            throw e;
        } catch (RuntimeException _) {
            throw damaged(input);
        }
    }

    private static Failure damaged(Input input) {
        return input.bad("it is damaged or cut short. If MATLAB opens it, save the matrix again with -v7.3.");
    }

    private static long[] shape(Matrix matrix) {
        return IntStream.of(matrix.getDimensions()).asLongStream().toArray();
    }

    /** The numeric arrays and the objects by name, of the variable that holds {@code wanted} or of all. */
    private static Map<String, Array> load(Input input, @Nullable String wanted, Buffers buffers) {
        Map<String, Array> arrays = new TreeMap<>();
        try (Source source = Sources.openStreamingFile(Remote.fileOf(input.path()))) {
            MatFile file = Mat5.newReader(source)
                    .disableSubsystemProcessing()
                    .setBufferAllocator(buffers)
                    .setEntryFilter(header -> (wanted == null || wanted.split("[.({]", -1)[0].equals(header.getName()))
                            && buffers.expect(header))
                    .readMat();
            file.getEntries().forEach(entry -> collect(entry.getName(), entry.getValue(), arrays));
        } catch (IOException | StackOverflowError | OutOfMemoryError e) {
            // The library wraps whatever is thrown, and believes the sizes that it reads.
            throw e.getCause() instanceof Failure failure ? failure : damaged(input);
        }
        return arrays;
    }

    private static void collect(String name, Array array, Map<String, Array> arrays) {
        switch (array) {
            case Char _ -> {}
            case Struct struct -> {
                for (String field : struct.getFieldNames()) {
                    for (int i = 0; i < struct.getNumElements(); i++) {
                        collect(
                                name + (struct.getNumElements() == 1 ? "" : "(" + (i + 1) + ")") + "." + field,
                                struct.get(field, i),
                                arrays);
                    }
                }
            }
            case Cell cell -> {
                for (int i = 0; i < cell.getNumElements(); i++) {
                    collect(name + "{" + (i + 1) + "}", cell.get(i), arrays);
                }
            }
            default -> arrays.put(name, array);
        }
    }

    private static void readFull(Matrix matrix, MatrixSink sink) {
        Precision precision = matrix.getType() == MatlabType.Single ? Precision.FLOAT32 : Precision.FLOAT64;
        MatrixSink.Values values = sink.columns(matrix.getNumRows(), StoredArray.product(shape(matrix), 1), precision);
        double[] batch = new double[Entries.BATCH];
        int size = matrix.getNumElements();
        boolean unsigned = matrix.getType() == MatlabType.UInt64;
        for (int done = 0; done < size; ) {
            int count = Math.min(batch.length, size - done);
            for (int i = 0; i < count; i++) {
                double value = matrix.getDouble(done++);
                batch[i] = unsigned && value < 0 ? value + 0x1p64 : value;
            }
            values.add(batch, 0, count);
        }
    }

    private static void readSparse(Input input, Sparse matrix, MatrixSink sink) {
        MatrixSink.Coordinates triplets = sink.triplets(matrix.getNumRows(), matrix.getNumCols(), Precision.FLOAT64);
        Entries entries = new Entries();
        matrix.forEach((row, col, real, _) -> {
            if (row < 0 || row >= matrix.getNumRows()) {
                throw input.bad("column " + (col + 1) + " has an entry outside its " + matrix.getNumRows() + " rows.");
            }
            entries.add(row, col, real);
            if (entries.size() == Entries.BATCH) {
                triplets.add(entries);
                entries.clear();
            }
        });
        triplets.add(entries);
    }

    /** Gives the library its memory, within {@code --memory}. */
    private static final class Buffers implements BufferAllocator {
        private static final int SPARSE_ENTRY_BYTES = 12;
        private static final int HELD_PER_BUFFER = 256;

        private final Input input;
        private final Arena arena;
        private final MatrixSink sink;
        private long held;
        private long expected;

        Buffers(Input input, Arena arena, MatrixSink sink) {
            this.input = input;
            this.arena = arena;
            this.sink = sink;
        }

        /** A sparse variable comes in three buffers. A refusal of the first names the memory for all. */
        boolean expect(Mat5Reader.EntryHeader header) {
            if (header.getType() == MatlabType.Sparse) {
                expected = held
                        + (long) SPARSE_ENTRY_BYTES * header.getNzMax()
                        + 4L * header.getDimensions()[1]
                        + ByteSize.MB;
            }
            return true;
        }

        @Override
        public ByteBuffer allocate(int bytes) {
            held += (long) bytes + HELD_PER_BUFFER;
            new Expansion(input.path(), Remote.fileOf(input.path()).length()).add(held);
            if (held > sink.readerMemory()) {
                sink.requireMemory(
                        input + ": a MATLAB 5 file is held whole, unlike one saved with -v7.3, and this one",
                        Math.max(held, expected));
            }
            return arena.allocate(bytes, Long.BYTES).asByteBuffer();
        }

        @Override
        public void release(ByteBuffer buffer) {}
    }
}
