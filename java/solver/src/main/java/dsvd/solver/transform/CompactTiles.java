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
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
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
        return in(_ -> new Encoding(plain.exactCodes(), centring), shape, plain, scan, standard);
    }

    /** Sparse tiles with indices of 16 bits, and values of the type that each is given. */
    public static CompactTiles shortened(
            MatrixShape shape, TileSource plain, Supplier<TileScan> scan, IntFunction<Encoding.Codes> types) {
        return in(tile -> Encoding.SHORT_INDICES.with(types.apply(tile)), shape, plain, scan, null);
    }

    private static CompactTiles in(
            IntFunction<Encoding> encodings,
            MatrixShape shape,
            TileSource plain,
            Supplier<TileScan> scan,
            @Nullable Standardisation standard) {
        List<TileShape> shapes = IntStream.range(0, plain.tiles().size())
                .mapToObj(tile -> plain.tiles().get(tile).in(encodings.apply(tile)))
                .toList();
        CodeLoops loops = new CodeLoops(Tier.chosen(), shape.precision());
        long scanBytes = standard != null ? 0 : plain.largestBytes();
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
