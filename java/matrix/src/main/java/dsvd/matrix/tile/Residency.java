package dsvd.matrix.tile;

import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Host;
import java.util.function.LongSupplier;

/**
 * Decides where tiles wait between passes: in memory, in a scratch file, or in their source. Each stage of a run says what it can spare, and
 * asks here. What one stage keeps joins the {@code readerBytes} of its source, so the next plans with the rest.
 */
public final class Residency {
    /** A matrix under this size is read again in no time, and so is one whose tiles are under the second. */
    private static final long LEAST_BYTES = 16 * ByteSize.MB;

    private static final long LEAST_SPOOLED_BYTES = 256 * ByteSize.KB;

    /** How a stage gets its tiles after the first pass. */
    public enum Way {
        /** They are used where they lie, in their file or in the memory of an earlier stage. */
        MAPPED,
        /** The stage keeps a copy of as many as fit. */
        COPIED,
        READ_AGAIN
    }

    private Residency() {}

    /** The most that the reader of a file may take of a budget. A file that needs more to be read in place is copied. */
    public static long readerBytes(long memory) {
        return (memory - Host.RUNTIME_BYTES) / 2;
    }

    /** The largest such copy that stays in memory. A larger one goes to temporary shards. */
    public static long copyBytes(long memory) {
        return readerBytes(memory) / 2;
    }

    /** The room for tiles that are made from these: half of what is {@code spare}, so that the solver or the check keeps the other half. */
    public static long preprocessedBytes(TileSource given, LongSupplier spare) {
        return given.bytes() < LEAST_BYTES ? 0 : Math.clamp(spare.getAsLong() / 2, 0, given.bytes());
    }

    /** Whether a preprocessed tile that finds no room goes to a scratch file, and is not made again: if it has shrunk to half or less. */
    public static boolean spools(TileShape given, TileShape preprocessed) {
        return given.bytes() >= LEAST_SPOOLED_BYTES && 2 * preprocessed.bytes() <= given.bytes();
    }

    /** Whether tiles that several stages read are held for all of them. The solver keeps compact ones its own way, and copies dense ones to centre them. */
    public static boolean shares(TileSource tiles, Storage storage, long roomBytes) {
        return tiles.bytes() <= roomBytes
                && !tiles.mappable()
                && tiles.exactCodes() == Encoding.Codes.REAL
                && tiles.compact().isEmpty()
                && (storage == Storage.SPARSE || !tiles.plain());
    }

    /**
     * For a stage with {@code roomBytes} for tiles. It maps only what fits whole: mapped pages are page cache, which the reads of the other
     * tiles would push out. Fresh memory for a copy costs more than a second read of plain tiles.
     *
     * @param passes the fewest that the stage makes
     */
    public static Way of(TileSource tiles, long roomBytes, int passes) {
        boolean fits = tiles.bytes() <= roomBytes;
        if (fits && tiles.mappable()) {
            return Way.MAPPED;
        }
        return passes == 1 || (passes == 2 && fits && tiles.plain()) ? Way.READ_AGAIN : Way.COPIED;
    }
}
