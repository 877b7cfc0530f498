package dsvd.solver.transform;

import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileSource;
import dsvd.solver.stream.RewrittenTiles;
import dsvd.solver.stream.TileScan;
import java.lang.foreign.MemorySegment;

/** Multiplication by a power of two, and so exact, that keeps the squares of a matrix's values within range. */
public final class Rescaling {
    private Rescaling() {}

    /** The power of two that brings a magnitude near 1. */
    static double unitOf(double magnitude) {
        return magnitude == 0 ? 1 : Math.scalb(1.0, -Math.getExponent(magnitude));
    }

    /** What to multiply a matrix of this Frobenius norm by: 1 for all but extreme ones, whose tiles must be rewritten. */
    public static double factorFor(double norm, Precision precision) {
        boolean ordinary = precision == Precision.FLOAT32
                ? norm >= 0x1p-16 && norm <= 0x1p40
                : norm >= 0x1p-150 && norm <= 0x1p150;
        return ordinary ? 1 : unitOf(norm);
    }

    static TileSource times(TileScan scan, double factor) {
        return new RewrittenTiles(scan, scan.tiles(), (_, from, to) -> multiply(from, factor, to));
    }

    private static void multiply(Tile from, double factor, Tile to) {
        MemorySegment.copy(from.body(), 0, to.body(), 0, from.shape().valuesAt());
        Precision precision = from.shape().precision();
        MemorySegment source = from.values();
        MemorySegment target = to.values();
        for (long entry = 0; entry < from.shape().entries(); entry++) {
            precision.set(target, entry, precision.get(source, entry) * factor);
        }
    }
}
