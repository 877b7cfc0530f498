package dsvd.formats.result;

import dsvd.matrix.Npy;
import dsvd.matrix.file.OpenFile;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Ranks;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;

/**
 * The values of a factor as pages of a Parquet file. Singular vectors do not compress, so pages are plain and their sizes are known
 * ahead. Each block of rows thus goes straight to its place in every column, whichever rank writes it, and a row group of any size
 * needs the memory of one block.
 */
final class ParquetPages {
    private static final long BLOCK_BYTES = 4 << 20;
    /** Columns that are gathered together, so that a cache line of the block is read once. */
    private static final int STRIP = 16;

    /** A row group, and where the chunk of its first component starts. */
    record Group(long rows, long at) {}

    private final Npy values;
    private final int blockRows;
    private final int valueBytes;

    ParquetPages(Npy values) {
        this.values = values;
        this.blockRows = Math.clamp(BLOCK_BYTES / values.rowBytes(), 1, Math.clamp(values.rows(), 1, 1 << 16));
        this.valueBytes = values.precision().bytes();
    }

    /** The size of one component in a row group. */
    long chunkBytes(long rows) throws IOException {
        int rest = (int) (rows % blockRows);
        return rows / blockRows * pageBytes(blockRows) + (rest == 0 ? 0 : pageBytes(rest));
    }

    /** Fills the chunks of a file whose {@code groups} rank 0 gives. All ranks call this, and each writes a run of the rows. */
    void write(Path path, List<Group> groups, Ranks ranks) {
        long[] own = groups.stream()
                .flatMapToLong(group -> LongStream.of(group.rows, group.at))
                .toArray();
        long[] all = ranks.sum(Arrays.copyOf(own, (int) ranks.broadcastFromRoot(own.length)));
        long from = values.rows() * ranks.rank() / ranks.size();
        long to = values.rows() * (ranks.rank() + 1) / ranks.size();
        try (OpenFile file = OpenFile.forPart(path, ranks.rank());
                Arena arena = Arena.ofConfined()) {
            MemorySegment block = arena.allocate(blockRows * values.rowBytes());
            MemorySegment pages = arena.allocate(Math.min(values.cols(), STRIP) * pageBytes(blockRows));
            long first = 0;
            for (int group = 0; group < all.length; first += all[group], group += 2) {
                long rows = all[group];
                for (long done = 0; done < rows; done += blockRows) {
                    if (first + done >= from && first + done < to) {
                        int count = (int) Math.min(blockRows, rows - done);
                        values.read(first + done, block.asSlice(0, count * values.rowBytes()));
                        writeBlock(block, count, pages, file, all[group + 1] + chunkBytes(done), chunkBytes(rows));
                    }
                }
            }
        } catch (IOException e) {
            throw Failure.of(path, e);
        }
        // Rank 0 must not go on to publish the file before every rank has closed it.
        ranks.barrier();
    }

    private void writeBlock(
            MemorySegment block, int count, MemorySegment pages, OpenFile file, long at, long chunkBytes)
            throws IOException {
        byte[] header = header(count);
        long pageBytes = pageBytes(count);
        for (int from = 0; from < values.cols(); from += STRIP) {
            int strip = Math.min(STRIP, values.cols() - from);
            MemorySegment source = block.asSlice((long) from * valueBytes);
            for (int row = 0; row < count; row += 64) {
                gather(source, row, Math.min(count, row + 64), strip, pages.asSlice(header.length), pageBytes);
            }
            for (int col = 0; col < strip; col++) {
                MemorySegment page = pages.asSlice(col * pageBytes, pageBytes);
                file.write(at + (from + col) * chunkBytes, page.copyFrom(MemorySegment.ofArray(header)));
            }
        }
    }

    private void gather(MemorySegment block, int fromRow, int toRow, int cols, MemorySegment pages, long pageBytes) {
        long rowBytes = values.rowBytes();
        for (long col = 0; col < cols; col++) {
            for (long row = fromRow; row < toRow; row++) {
                long from = row * rowBytes + col * valueBytes;
                long to = col * pageBytes + row * valueBytes;
                if (valueBytes == Integer.BYTES) {
                    pages.set(ValueLayout.JAVA_INT_UNALIGNED, to, block.get(ValueLayout.JAVA_INT_UNALIGNED, from));
                } else {
                    pages.set(ValueLayout.JAVA_LONG_UNALIGNED, to, block.get(ValueLayout.JAVA_LONG_UNALIGNED, from));
                }
            }
        }
    }

    private byte[] header(int count) throws IOException {
        return ParquetOutput.pageHeader(count, count * valueBytes);
    }

    private long pageBytes(int count) throws IOException {
        return header(count).length + (long) count * valueBytes;
    }
}
