package dsvd.solver.transform;

import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;

import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileSource;
import dsvd.solver.stream.RewrittenTiles;
import dsvd.solver.stream.TileScan;
import java.lang.foreign.MemorySegment;
import java.util.BitSet;
import java.util.List;

/**
 * Standardises sparse tiles that gain the zeros of the features which are centred in place. That at most doubles the entries of
 * the matrix.
 */
final class FilledTiles {
    private final Standardisation standard;
    private final Features features;
    private final BitSet inPlace;

    FilledTiles(Standardisation standard) {
        this.standard = standard;
        this.features = standard.features();
        this.inPlace = standard.centredInPlace();
    }

    /** Sweeps the tiles once to find their new sizes. */
    TileSource of(TileScan stored) {
        TileShape[] shapes = stored.tiles().toArray(TileShape[]::new);
        stored.pass(stored.threads(), (_, index, tile) -> {
            TileShape old = tile.shape();
            shapes[index] = new TileShape(
                    Storage.SPARSE,
                    old.precision(),
                    old.firstRow(),
                    old.rows(),
                    old.cols(),
                    old.entries() + zerosToFill(tile));
        });
        return new RewrittenTiles(
                stored.through(standard::bound), List.of(shapes), (_, from, to) -> rewriteSparse(from, to));
    }

    private long zerosToFill(Tile tile) {
        MemorySegment indices = tile.indices();
        int columnsInPlace = features.areRows() ? 0 : inPlace.cardinality();
        long zeros = 0;
        for (int row = 0; row < tile.shape().rows(); row++) {
            long tallRow = tile.shape().firstRow() + row;
            zeros += features.areRows() && inPlace.get(features.at(tallRow, 0))
                    ? tile.shape().cols()
                    : columnsInPlace;
            for (long entry = tile.rowStart(row); entry < tile.rowStart(row + 1); entry++) {
                zeros -= inPlace.get(features.at(tallRow, indices.getAtIndex(JAVA_INT_UNALIGNED, entry))) ? 1 : 0;
            }
        }
        return zeros;
    }

    /** Merges each row's stored columns with those that are centred in place. */
    private void rewriteSparse(Tile from, Tile to) {
        TileShape shape = from.shape();
        Precision precision = shape.precision();
        MemorySegment indices = from.indices();
        MemorySegment values = from.values();
        MemorySegment newIndices = to.indices();
        MemorySegment newValues = to.values();
        int[] columnsInPlace =
                features.areRows() ? new int[0] : inPlace.stream().toArray();
        int written = 0;
        to.body().setAtIndex(JAVA_INT_UNALIGNED, 0, 0);
        for (int row = 0; row < shape.rows(); row++) {
            long tallRow = shape.firstRow() + row;
            boolean wholeRow = features.areRows() && inPlace.get(features.at(tallRow, 0));
            int toFill = wholeRow ? shape.cols() : columnsInPlace.length;
            long entry = from.rowStart(row);
            long end = from.rowStart(row + 1);
            for (int filled = 0; entry < end || filled < toFill; written++) {
                int stored = entry < end ? indices.getAtIndex(JAVA_INT_UNALIGNED, entry) : Integer.MAX_VALUE;
                int wanted = filled == toFill ? Integer.MAX_VALUE : wholeRow ? filled : columnsInPlace[filled];
                int column = Math.min(stored, wanted);
                int feature = features.at(tallRow, column);
                double value = stored == column ? precision.get(values, entry++) : 0;
                filled += wanted == column ? 1 : 0;
                newIndices.setAtIndex(JAVA_INT_UNALIGNED, written, column);
                precision.set(
                        newValues,
                        written,
                        wanted == column ? standard.centred(feature, value) : standard.scaled(feature, value));
            }
            to.body().setAtIndex(JAVA_INT_UNALIGNED, row + 1L, written);
        }
    }
}
