package dsvd.matrix.shard;

import dsvd.matrix.MatrixDescription;
import dsvd.matrix.Origin;
import dsvd.matrix.file.Json;
import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Encoding.Codes;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Statistics;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.TileTable;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The {@code manifest.json} of a folder of shards.
 *
 * @param partition {@code rows}, or {@code columns} where the shards hold Aᵀ
 * @param checksum the SHA-256 of the shape and of the shards' checksums
 * @param shards in row order; together they cover the tall form, and some may be empty
 */
public record Manifest(
        int formatVersion,
        MatrixShape shape,
        long nnz,
        String partition,
        Form form,
        String checksum,
        About about,
        List<Shard> shards)
        implements MatrixDescription {
    public static final String FILE = "manifest.json";
    /** Version 3 has a stored type, and in version 2 NaN stands for a missing value. All other shards are written as version 1. */
    public static final int VERSION = 3;

    /** That of the files. They hold values in the precision unless there is a {@code storedType}. */
    public record Form(ShardFormat shardFormat, @Nullable Codes storedType) implements Json.Inline {}

    /** All that is known of the matrix apart from its values. */
    public record About(Metadata metadata, Annotations annotations) implements Json.Inline {}

    @Override
    public Metadata metadata() {
        return about.metadata;
    }

    public static Manifest of(MatrixShape layout, ShardFormat format, List<Shard> shards, Origin origin) {
        return of(layout, format, Codes.REAL, shards, new About(new Metadata(origin, null, null), Annotations.NONE));
    }

    public static Manifest of(MatrixShape layout, ShardFormat format, Codes type, List<Shard> shards, About about) {
        return new Manifest(
                type != Codes.REAL ? 3 : about.metadata.origin().missing().leavesGaps() ? 2 : 1,
                layout,
                shards.stream().mapToLong(shard -> shard.statistics().nnz()).sum(),
                layout.transposed() ? "columns" : "rows",
                new Form(format, type == Codes.REAL ? null : type),
                TileTable.fingerprint(
                        layout, shards.stream().map(Shard::checksum).toList()),
                about,
                List.copyOf(shards));
    }

    /** Starts a folder of shards. */
    public static StagedFolder stage(Path target) {
        return StagedFolder.create(target, FILE, folder -> read(folder).files());
    }

    public static Manifest read(Path folder) {
        Path file = Json.marker(
                folder, FILE, "is not a folder of shards: it has no " + FILE + ". Make one with dsvd partition.");
        Manifest manifest = Json.read(file, Manifest.class, VERSION);
        if (!manifest.covered()) {
            throw Failure.badInput(file + " is damaged: its shards do not cover the matrix.");
        }
        if (manifest.type() == Codes.TWO_BITS
                || (manifest.type() != Codes.REAL
                        && (manifest.storage() != Storage.DENSE || manifest.shardFormat() != ShardFormat.ARROW))) {
            throw Failure.badInput(file + " is damaged: such shards cannot hold " + manifest.type() + ".");
        }
        if (!manifest.checksum.equals(TileTable.fingerprint(
                manifest.shape, manifest.shards.stream().map(Shard::checksum).toList()))) {
            throw Failure.badInput(file + " is damaged: its shape, type or shards do not match its checksum.");
        }
        return manifest;
    }

    public void write(Path folder) {
        if (!covered()) {
            throw new IllegalStateException("the shards do not cover the matrix");
        }
        var _ = statistics().requireNormWithin(precision());
        Json.write(folder.resolve(FILE), this);
    }

    public Statistics statistics() {
        return shards.stream().map(Shard::statistics).reduce(Statistics.NONE, Statistics::plus);
    }

    public ShardFormat shardFormat() {
        return form.shardFormat;
    }

    public Codes type() {
        return Objects.requireNonNullElse(form.storedType, Codes.REAL);
    }

    /** What one pass reads of Arrow shards. */
    public long storedBytes() {
        return type().bytes(tileBytes(), precision());
    }

    /** The size of all plain tiles. */
    public long tileBytes() {
        return shards.stream().mapToLong(Shard::tileBytes).sum();
    }

    /** The files of the folder, apart from the manifest. */
    public List<String> files() {
        List<String> files = new ArrayList<>(shards.stream().map(Shard::file).toList());
        Stream.of(
                        rowLabels(),
                        columnLabels(),
                        about.annotations.rowAnnotations(),
                        about.annotations.columnAnnotations())
                .filter(Objects::nonNull)
                .forEach(labels -> files.add(labels.file()));
        return files;
    }

    private boolean covered() {
        long next = 0;
        for (Shard shard : shards) {
            if (shard.firstRow() != next) {
                return false;
            }
            next += shard.rows();
        }
        return next == shape.longSide();
    }
}
