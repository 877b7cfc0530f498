package dsvd.formats.result;

import dsvd.matrix.Npy;
import dsvd.matrix.file.OpenFile;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.tile.Precision;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.BitSet;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** V in the shape of the field that it is of: one map for each component, with NaN where a column was left out. */
public final class Modes {
    public static final String FILE = "modes.npy";

    private static final long BUFFER_BYTES = 2 * ByteSize.MB;

    private Modes() {}

    /** Writes the file from V.npy in a staged folder, and returns its name. */
    public static String write(Path folder, List<Long> grid, @Nullable BitSet kept) {
        long cells = grid.stream().reduce(1L, Math::multiplyExact);
        try (Npy v = Npy.open(folder.resolve("V.npy"));
                OpenFile out =
                        OpenFile.of(folder.resolve(FILE), StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
                Arena arena = Arena.ofConfined()) {
            Precision precision = v.precision();
            byte[] header = Npy.header(
                    "<f" + precision.bytes(),
                    Stream.concat(Stream.of((long) v.cols()), grid.stream()).toList());
            out.write(0, MemorySegment.ofArray(header));
            int step = Math.clamp(BUFFER_BYTES / v.rowBytes(), 1, Integer.MAX_VALUE);
            MemorySegment rows = arena.allocate(step * v.rowBytes());
            MemorySegment piece = arena.allocate((long) step * precision.bytes());
            for (long first = 0, read = 0; first < cells; first += step) {
                int count = (int) Math.min(step, cells - first);
                BitSet here = kept == null ? Masks.where(count, _ -> true) : kept.get((int) first, (int) first + count);
                v.read(read, rows.asSlice(0, here.cardinality() * v.rowBytes()));
                read += here.cardinality();
                for (int mode = 0; mode < v.cols(); mode++) {
                    for (int cell = 0, row = 0; cell < count; cell++) {
                        precision.set(
                                piece,
                                cell,
                                here.get(cell) ? precision.get(rows, (long) row++ * v.cols() + mode) : Double.NaN);
                    }
                    out.write(
                            header.length + (mode * cells + first) * precision.bytes(),
                            piece.asSlice(0, (long) count * precision.bytes()));
                }
            }
        }
        return FILE;
    }
}
