package dsvd.matrix.shard;

import dsvd.kernels.Tier;
import dsvd.matrix.tile.CodeLoops;
import dsvd.matrix.tile.Encoding;
import dsvd.matrix.tile.Encoding.Codes;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileShape;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** Stores dense tiles as numbers of 8 or 16 bits. Their cuts and checksums are those of the plain tiles, which is all that callers see. */
final class CompactShards {
    private static final int RUN = 1 << 13;

    private CompactShards() {}

    private static TileShape compact(TileShape plain, Codes type) {
        return plain.in(new Encoding(type, Encoding.Centring.NONE));
    }

    /** Every value must be a number of this type. */
    record Writer(ShardFile.Writer file, Codes type) implements ShardFile.Writer {
        @Override
        public void write(Tile tile) throws IOException {
            TileShape shape = compact(tile.shape(), type);
            try (Arena arena = Arena.ofConfined()) {
                Tile codes = new Tile(shape, arena.allocate(shape.bytes(), TileShape.ALIGNMENT));
                new CodeLoops(Tier.chosen(), shape.precision()).narrow(tile, codes);
                file.write(codes);
            }
        }

        @Override
        public void finish(String tileTable) throws IOException {
            file.finish(tileTable);
        }

        @Override
        public void close() throws IOException {
            file.close();
        }
    }

    record Reader(ShardFile.Reader file, Codes type) implements ShardFile.Reader {
        @Override
        public String tileTable() {
            return file.tileTable();
        }

        /** The codes go to the end of the tile's own body, where the values overtake them only within the last run. */
        @Override
        public void read(int index, Tile tile) throws IOException {
            TileShape shape = compact(tile.shape(), type);
            Tile codes = new Tile(shape, tile.body().asSlice(tile.shape().bytes() - shape.bytes()));
            file.read(index, codes);
            CodeLoops loops = new CodeLoops(Tier.chosen(), shape.precision());
            int size = type.bits() / Byte.SIZE;
            MemorySegment run = MemorySegment.ofArray(new byte[2 * RUN * size]);
            for (long done = 0, left = shape.entries(); left > 0; ) {
                int count = (int) (left < 2 * RUN ? left : RUN);
                MemorySegment.copy(codes.body(), done * size, run, 0, (long) count * size);
                loops.widen(
                        type,
                        run,
                        count,
                        tile.values().asSlice(done * shape.precision().bytes()));
                done += count;
                left -= count;
            }
            tile.clearGaps();
        }
    }
}
