package dsvd.matrix.preprocess;

import dsvd.matrix.MatrixSource;
import dsvd.matrix.tile.TileShape;
import java.lang.foreign.MemorySegment;
import java.util.BitSet;
import java.util.function.Predicate;

/**
 * A source of genotypes at two bits each, a variant to a line. Its tiles hold the copies of each variant's first allele, and
 * NaN for a missing call, but they are 16 times as large as the calls.
 */
public interface GenotypeCalls extends MatrixSource {
    /** The copies that the four codes stand for, in PLINK's order. */
    static double copies(int code) {
        return code == 1 ? Double.NaN : code == 0 ? 2 : 3 - code;
    }

    /** The variants whose chromosome passes a test of its code. */
    BitSet variantsOn(Predicate<String> chromosome);

    /** The variants with a negative position, which is PLINK's mark for those to leave out. */
    BitSet excludedVariants();

    /** The samples without a known parent. */
    BitSet founders();

    /** The calls of a tile, one variant after another, each from the lowest bits of a new byte on. Any thread may call this. */
    void readCalls(TileShape tile, MemorySegment to);
}
