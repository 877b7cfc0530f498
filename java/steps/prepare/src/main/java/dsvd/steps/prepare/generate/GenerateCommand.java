package dsvd.steps.prepare.generate;

import dsvd.matrix.file.Json;
import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.shard.Manifest;
import dsvd.matrix.shard.Shard;
import dsvd.matrix.shard.ShardFormat;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.steps.cli.ResourceOptions;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code dsvd generate}. */
@Command(
        description = "Make the shards of a test matrix. It depends on the seed, and not on --shards or --threads.",
        footer = "%nExample:%n  dsvd generate --kind planted --rows 100000 --cols 2000 --out shards")
public final class GenerateCommand implements Callable<Integer> {
    private static final int MAX_SHARDS = 65_536;
    private static final int MOST_DEFAULT_SHARDS = 256;
    private static final long DEFAULT_SHARD_BYTES = 32 * ByteSize.MB;

    @Option(
            names = "--kind",
            required = true,
            paramLabel = "KIND",
            description = "dense or sparse: values uniform in (0, 1). planted: known singular values. zipf: counts with"
                    + " popular rows and columns.")
    Recipe.Kind kind;

    @Option(names = "--rows", required = true, paramLabel = "M", description = "The number of rows.")
    long rows;

    @Option(names = "--cols", required = true, paramLabel = "N", description = "The number of columns.")
    long cols;

    @Option(
            names = "--density",
            paramLabel = "D",
            description = "The share of entries that are not zero. sparse needs it, and it makes planted sparse. For"
                    + " zipf it is draws / (M x N); default: 24 draws for each row or column of the longer side.")
    @Nullable
    Double density;

    @Option(
            names = "--spectrum",
            paramLabel = "VALUES",
            description = "The singular values of planted: power:P for i^-P, geometric:R for R^(i-1), or a list like"
                    + " 5,3,3,1, after which they are 0. Default: " + Spectrum.DEFAULT + ".")
    @Nullable
    String spectrum;

    @Option(names = "--seed", paramLabel = "S", description = "Default: 0.")
    long seed;

    @Option(names = "--precision", paramLabel = "TYPE", description = "float32 or float64. Default: float64.")
    Precision precision = Precision.FLOAT64;

    @Option(names = "--shard-format", paramLabel = "FORMAT", description = "arrow or parquet. Default: arrow.")
    ShardFormat format = ShardFormat.ARROW;

    @Option(
            names = "--shards",
            paramLabel = "N",
            description = "The number of shards, each written by one thread. Default: by size.")
    @Nullable
    Integer shards;

    @Option(
            names = "--shard",
            paramLabel = "I",
            description = "Write only this shard, counted from 0, as a part for dsvd assemble.")
    @Nullable
    Integer shard;

    @Option(names = "--out", required = true, paramLabel = "SHARDS", description = "The folder to write.")
    Path out;

    @Mixin
    ResourceOptions resources;

    @Override
    public Integer call() {
        Recipe recipe = Recipe.of(kind, rows, cols, density, spectrum, precision, seed);
        MatrixShape layout = recipe.layout();
        int count = shards != null
                ? shards
                : Math.clamp((long) Math.ceil(recipe.bytes() / DEFAULT_SHARD_BYTES), 1, MOST_DEFAULT_SHARDS);
        if (count < 1 || count > MAX_SHARDS) {
            throw Failure.badInput("--shards is " + count + ". It must be from 1 to " + MAX_SHARDS + ".");
        }
        if (shard != null && (shard < 0 || shard >= count)) {
            throw Failure.badInput(
                    "--shard is " + shard + ". With --shards " + count + " it must be from 0 to " + (count - 1) + ".");
        }
        Progress progress = resources.progress();
        Generator generator = new Generator(recipe, format, new Split(layout.longSide(), count), progress);
        int first = shard == null ? 0 : shard;
        try (StagedFolder staged = shard == null ? Manifest.stage(out) : Part.stage(out)) {
            List<Shard> written = generator.write(
                    staged.path(), first, shard == null ? count : 1, resources.memory(), resources.threads());
            if (shard == null) {
                Manifest.of(layout, format, written, recipe.origin()).write(staged.path());
            } else {
                Part part = new Part(
                        Part.VERSION,
                        new Part.Layout(layout),
                        format,
                        recipe.origin(),
                        shard,
                        count,
                        written.getFirst());
                Json.write(staged.path().resolve(Part.FILE), part);
            }
            staged.commit();
            long nnz =
                    written.stream().mapToLong(each -> each.statistics().nnz()).sum();
            progress.note(kind + ", " + rows + " x " + cols + ", " + precision + ": " + nnz + " non-zeros in "
                    + written.size() + " of " + count + " shards, in " + out);
        }
        return 0;
    }
}
