package dsvd.formats.choice;

import dsvd.formats.Input;
import dsvd.formats.ReadOptions;
import dsvd.formats.source.Sources;
import dsvd.matrix.Failure;
import dsvd.matrix.Host;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.MissingRule;
import dsvd.matrix.Precision;
import dsvd.matrix.Progress;
import dsvd.matrix.Scratch;
import dsvd.matrix.Storage;
import dsvd.matrix.Tile;
import dsvd.matrix.TileShape;
import dsvd.matrix.TileSource;
import dsvd.matrix.prepare.SourcePasses;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.stream.Stream;

/**
 * The numbers of a small file in any format, row by row.
 *
 * @param labels the first label of each row, if there is one number to a row; otherwise none
 */
@SuppressWarnings("ArrayRecordComponent")
record NumberFile(double[] values, List<String> labels) {
    /** A value, and a label in a map. */
    private static final int BYTES_A_VALUE = 128;

    /** A missing value is NaN. */
    static NumberFile read(Input file, SourcePasses.Setting setting) {
        ReadOptions options = ReadOptions.defaults(setting.memory(), 1)
                .with("precision", Precision.FLOAT64)
                .with("missing", MissingRule.MEAN);
        try (Scratch scratch = Scratch.beside(setting.scratch().get());
                MatrixSource source = Sources.open(file.path(), options, scratch::path, null, Progress.SILENT);
                Arena arena = Arena.ofConfined()) {
            double count = (double) source.rows() * (double) source.cols();
            Labels names = source.cols() == 1 ? source.rowLabels() : null;
            if (source.storage() != Storage.DENSE || count > 0x1p30) {
                throw file.bad("it must be a list of numbers, and is a " + source.storage() + " matrix of "
                        + source.rows() + " x " + source.cols() + ".");
            }
            long least = Host.RUNTIME_BYTES + ((long) count) * (names == null ? 3 * Double.BYTES : BYTES_A_VALUE);
            if (least > setting.memory()) {
                throw Failure.tooLittleMemory("Reading " + file, setting.memory(), least);
            }
            double[] values = new double[(int) count];
            TileSource tiles = source.share(0, 1);
            MemorySegment buffer = arena.allocate(
                    tiles.tiles().stream().mapToLong(TileShape::bytes).max().orElse(0), TileShape.ALIGNMENT);
            for (int index = 0; index < tiles.tiles().size(); index++) {
                Tile tile = tiles.read(index, buffer);
                for (int entry = 0; entry < tile.shape().entries(); entry++) {
                    long along = tile.shape().firstRow() + entry / tile.shape().cols();
                    long across = entry % tile.shape().cols();
                    values[
                                    (int)
                                            (source.shape().transposed()
                                                    ? across * source.cols() + along
                                                    : along * source.cols() + across)] =
                            Precision.FLOAT64.get(tile.body(), entry);
                }
            }
            try (Labels.Reader reader = names == null ? null : names.open(source.labelFolder())) {
                return new NumberFile(
                        values,
                        reader == null
                                ? List.of()
                                : Stream.generate(() -> reader.next().getFirst())
                                        .limit(values.length)
                                        .toList());
            }
        }
    }
}
