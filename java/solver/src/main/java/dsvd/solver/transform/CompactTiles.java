package dsvd.solver.transform;

import dsvd.kernels.Tier;
import dsvd.matrix.tile.CodeLoops;
import dsvd.matrix.tile.Encoding;
import dsvd.matrix.tile.Encoding.Centring;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileSource;
import dsvd.solver.stream.RewrittenTiles;
import dsvd.solver.stream.TileScan;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One rank's transformed tiles in a compact {@link Encoding}. They are planned for before any buffer is made.
 *
 * @param scanBytes what each reader takes for a plain tile, on its way to a compact one
 */
public record CompactTiles(List<TileShape> shapes, long scanBytes, Supplier<TileSource> source) {
    /** Those that the source makes by itself. */
    static CompactTiles of(TileSource compact) {
        return new CompactTiles(compact.tiles(), 0, () -> compact);
    }

    /** Numbers that go back to their own type as they are read. The products centre and scale them, as they widen them. */
    static CompactTiles narrowed(
            MatrixShape shape, TileSource plain, Supplier<TileScan> scan, @Nullable Standardisation standard) {
        Centring centring =
                standard == null ? Centring.NONE : shape.transposed() ? Centring.BY_ROW : Centring.BY_COLUMN;
        return in(new Encoding(plain.exactCodes(), centring), shape, plain, scan, standard);
    }

    /** Sparse tiles with indices of 16 bits. */
    public static CompactTiles shortened(MatrixShape shape, TileSource plain, Supplier<TileScan> scan) {
        return in(Encoding.SHORT_INDICES, shape, plain, scan, null);
    }

    private static CompactTiles in(
            Encoding encoding,
            MatrixShape shape,
            TileSource plain,
            Supplier<TileScan> scan,
            @Nullable Standardisation standard) {
        List<TileShape> shapes =
                plain.tiles().stream().map(tile -> tile.in(encoding)).toList();
        CodeLoops loops = new CodeLoops(Tier.chosen(), shape.precision());
        long scanBytes = standard != null
                ? 0
                : plain.tiles().stream().mapToLong(TileShape::bytes).max().orElse(0);
        return new CompactTiles(
                shapes,
                scanBytes,
                () -> new RewrittenTiles(scan.get(), shapes, (_, from, to) -> {
                    loops.narrow(from, to);
                    if (standard != null) {
                        standard.attach(to);
                    }
                }));
    }

    public long bytes() {
        return shapes.stream().mapToLong(TileShape::bytes).sum();
    }
}
