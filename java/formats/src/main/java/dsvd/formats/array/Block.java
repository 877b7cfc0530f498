package dsvd.formats.array;

import dsvd.matrix.Selection;
import java.io.IOException;

/**
 * Elements of an array, counted in C order: {@code runs} runs of {@code length} each, {@code stride} apart. Several runs
 * are the same part of consecutive indices of the first dimension. A reader may leave out what is not in the {@code selection}.
 */
public record Block(long first, long length, long runs, long stride, Selection selection) {
    /** Reads the run that starts at element {@code first} to element {@code target} of the destination. */
    @FunctionalInterface
    public interface RunReader {
        void read(long first, long target) throws IOException;
    }

    public static Block range(long first, long length) {
        return new Block(first, length, 1, 0, Selection.ALL);
    }

    /** The run that starts at this element. */
    Block run(long start) {
        return new Block(start, length, 1, 0, selection);
    }

    public void forEachRun(RunReader reader) throws IOException {
        for (long run = 0; run < runs; run++) {
            reader.read(first + run * stride, run * length);
        }
    }
}
