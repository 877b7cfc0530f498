package dsvd.steps.prepare.generate;

import static dsvd.matrix.option.Topic.RESULT;

import dsvd.formats.ReadFlags;
import dsvd.matrix.file.Json;
import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.option.Flag;
import dsvd.matrix.option.Flags;
import dsvd.matrix.option.Rule;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.shard.Manifest;
import dsvd.matrix.shard.Shard;
import dsvd.matrix.shard.ShardFormat;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.steps.cli.FlagCommand;
import dsvd.steps.cli.ResourceOptions;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code dsvd generate}. */
@Command(
        description = "Make the shards of a test matrix. It depends on the seed, and not on --shards or --threads.",
        footer = "%nExample:%n  dsvd generate --kind planted --rows 100000 --cols 2000 --out shards")
public final class GenerateCommand extends FlagCommand {
    private static final int MOST_DEFAULT_SHARDS = 256;
    private static final long DEFAULT_SHARD_BYTES = 32 * ByteSize.MB;

    private static final Rule.Whole SIDE = new Rule.Whole(1, Long.MAX_VALUE);
    private static final Flag<Recipe.Kind> KIND = RESULT.flag(
            "kind",
            "KIND",
            Rule.Choice.of(Recipe.Kind.values()),
            "The kind of test matrix: values uniform in (0, 1), planted singular values, or counts with popular rows and columns.");
    private static final Flag<Long> ROWS = RESULT.flag("rows", "M", SIDE, "The number of rows.");
    private static final Flag<Long> COLS = RESULT.flag("cols", "N", SIDE, "The number of columns.");
    private static final Flag<Double> DENSITY = RESULT.flag(
            "density",
            "D",
            Rule.Real.above(0).upTo(1),
            "The share of entries that are not zero. sparse needs it, and it makes planted sparse. For zipf it is draws / (M x N); default: 24 draws for each row or column of the longer side.");
    private static final Flag<String> SPECTRUM = RESULT.flag(
            "spectrum",
            "VALUES",
            Rule.Text.ANY,
            "The singular values of planted: power:P for i^-P, geometric:R for R^(i-1), or a list like 5,3,3,1, after which they are 0. Default: "
                    + Spectrum.DEFAULT + ".");
    private static final Flag<Long> SEED =
            RESULT.flag("seed", "S", Rule.Whole.ANY, "The seed of the matrix. Default: 0.");
    private static final Flag<Precision> PRECISION = RESULT.flag(
            "precision", "TYPE", Rule.Choice.of(Precision.values()), "The type of the entries. Default: float64.");
    private static final Flag<Long> SHARDS = RESULT.flag(
            "shards",
            "N",
            new Rule.Whole(1, 65_536),
            "The number of shards, each written by one thread. Default: by size.");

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
    public List<Flag<?>> flags() {
        return List.of(KIND, ROWS, COLS, DENSITY, SPECTRUM, SEED, PRECISION, SHARDS, ReadFlags.SHARD_FORMAT);
    }

    @Override
    public Integer call() {
        Flags flags = given();
        Recipe recipe = Recipe.of(
                flags.require(KIND),
                flags.require(ROWS),
                flags.require(COLS),
                flags.get(DENSITY),
                flags.get(SPECTRUM),
                flags.get(PRECISION, Precision.FLOAT64),
                flags.get(SEED, 0L));
        MatrixShape layout = recipe.layout();
        ShardFormat format = flags.get(ReadFlags.SHARD_FORMAT, ShardFormat.ARROW);
        int count = Objects.requireNonNullElse(
                flags.count(SHARDS),
                Math.clamp((long) Math.ceil(recipe.bytes() / DEFAULT_SHARD_BYTES), 1, MOST_DEFAULT_SHARDS));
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
                Part.Layout shape = new Part.Layout(layout);
                Part part = new Part(Part.VERSION, shape, format, recipe.origin(), shard, count, written.getFirst());
                Json.write(staged.path().resolve(Part.FILE), part);
            }
            staged.commit();
            long nnz =
                    written.stream().mapToLong(each -> each.statistics().nnz()).sum();
            progress.note(recipe.kind() + ", " + layout.rows() + " x " + layout.cols() + ", " + layout.precision()
                    + ": " + nnz + " non-zeros in " + written.size() + " of " + count + " shards, in " + out);
        }
        return 0;
    }
}
