package dsvd.formats.source;

import dsvd.formats.FileStamp;
import dsvd.formats.Format;
import dsvd.formats.Input;
import dsvd.formats.Reading;
import dsvd.formats.partition.Partition;
import dsvd.matrix.MatrixDescription;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.shard.Shards;
import dsvd.matrix.tile.Encoding;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileSource;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One of several files whose rows are stacked. It is described once, and then opened whenever its tiles are wanted.
 *
 * @param folder its own, with its labels
 * @param copy its shards, if it cannot be read in place
 */
record StackedFile(
        Reading reading,
        Format format,
        Path folder,
        Contents contents,
        FileStamp stamp,
        @Nullable Path copy) {
    /** What opening it shows. */
    record Contents(
            MatrixShape shape,
            List<TileShape> tiles,
            MatrixDescription.Metadata metadata,
            int storedBits,
            Encoding.Codes exactCodes,
            long readerBytes) {}

    /** The reading is by rows. */
    static StackedFile describe(Reading reading, Format format, Path folder) {
        Failure.onFile(folder, () -> Files.createDirectories(folder));
        MatrixSource inPlace = Sources.inPlace(reading, () -> folder);
        FileStamp stamp = inPlace instanceof FileSource file
                ? file.stamp()
                : FileStamp.of(reading.input().path());
        Path copy = inPlace == null ? folder.resolve("shards") : null;
        try (MatrixSource source =
                inPlace != null ? inPlace : Partition.open(reading, Objects.requireNonNull(copy), 0)) {
            TileSource tiles = source.share(0, 1);
            return new StackedFile(
                    new Reading(reading.input(), reading.options(), Progress.SILENT, true),
                    format,
                    copy == null ? folder : copy,
                    new Contents(
                            source.shape(),
                            List.copyOf(tiles.tiles()),
                            source.metadata(),
                            source.storedBits(),
                            tiles.exactCodes(),
                            source.readerBytes()),
                    stamp,
                    copy);
        }
    }

    Input input() {
        return reading.input();
    }

    MatrixShape shape() {
        return contents.shape;
    }

    MatrixDescription.Metadata metadata() {
        return contents.metadata;
    }

    MatrixSource open() {
        if (copy != null) {
            return Shards.open(copy);
        }
        stamp.requireUnchanged();
        MatrixSource source = Sources.inPlace(reading, () -> folder);
        if (source == null) {
            throw stamp.changed();
        }
        return source;
    }
}
