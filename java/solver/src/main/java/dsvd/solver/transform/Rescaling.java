package dsvd.solver.transform;

import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileSource;
import dsvd.solver.stream.ChangedTiles;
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

    static TileSource times(TileSource tiles, double factor) {
        return new ChangedTiles(tiles, tile -> multiply(tile, factor));
    }

    private static void multiply(Tile tile, double factor) {
        Precision precision = tile.shape().precision();
        MemorySegment values = tile.values();
        for (long entry = 0; entry < tile.shape().entries(); entry++) {
            precision.set(values, entry, precision.get(values, entry) * factor);
        }
    }
}
