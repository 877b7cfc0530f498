package dsvd.job;

import static dsvd.matrix.option.Topic.EXPERIMENTS;
import static dsvd.matrix.option.Topic.RESOURCES;
import static dsvd.matrix.option.Topic.RESULT;

import dsvd.formats.ReadFlags;
import dsvd.formats.result.ResultFormat;
import dsvd.matrix.option.Flag;
import dsvd.matrix.option.Rule;
import dsvd.matrix.transform.TransformFlags;
import dsvd.solver.plan.RequestFlags;
import java.nio.file.Path;
import java.util.List;

/** The options of a solve and of a projection, beyond those of reading, transforming and the method. */
public final class JobFlags {
    public static final Flag<Path> START = RESULT.flag(
            "start",
            "RESULT",
            new Rule.Folder(),
            "Begin from an earlier result: for a larger k, a tighter tolerance or added rows.");
    public static final Flag<Boolean> SEARCH = RESULT.flag(
            "search",
            "Look for a missed value as well, on the tiles that are loaded, so that validate takes one pass. dsvd run always does.");
    public static final Flag<List<ResultFormat>> FORMATS = RESULT.flag(
            "formats",
            "FORMAT",
            new Rule.Items<>(Rule.Choice.of(ResultFormat.values())),
            "The forms to write; npy always is. plink is for genotypes, and netcdf for the factors of a field. Default: npy,parquet.");
    public static final Flag<Boolean> TYPED_LABELS = RESULT.flag(
            "typed-labels", "In Parquet, keep labels that are integers, numbers or dates as such, and not as text.");
    public static final Flag<Path> CHECKPOINT = RESOURCES.flag(
            "checkpoint",
            "DIR",
            new Rule.Folder(),
            "Save the state here now and then. The same command then resumes where it was stopped.");
    public static final Flag<Double> CHECKPOINT_EVERY = RESOURCES.flag(
            "checkpoint-every",
            "SECONDS",
            Rule.Real.from(0).upTo(Double.POSITIVE_INFINITY),
            "The work between checkpoints. Default: 60, or 20 times what saving takes if that is more.");
    public static final Flag<DeviceOptions.DeviceKind> DEVICE = RESOURCES.flag(
            "device",
            "DEVICE",
            Rule.Choice.of(DeviceOptions.DeviceKind.values()),
            "Where to compute. Default: auto, which takes a GPU if there is a usable one.");
    public static final Flag<Long> DEVICE_MEMORY = RESOURCES.flag(
            "device-memory", "SIZE", new Rule.Size(), "Bound on the GPU memory of each rank. Default: what is free.");
    static final Flag<Boolean> TF32 =
            EXPERIMENTS.flag("tf32", "Iterate on tensor cores. The residual pass still measures at full precision.");
    public static final Flag<Long> RANKS = RESOURCES.flag(
            "ranks",
            "N",
            Rule.Whole.from(1),
            "The number of ranks that mpirun or srun must have started. Default: however many it did.");
    static final Flag<Double> TIMEOUT = RESOURCES.flag(
            "timeout",
            "SECONDS",
            Rule.Real.above(0).upTo(Double.POSITIVE_INFINITY),
            "How long a rank waits for others that are not at work, before it exits 75. Default: 1800.");

    public static final Flag<Boolean> WHITEN = RESULT.flag(
            "whiten", "Scale each projected component so that the scores of the result's own rows have unit variance.");
    public static final Flag<Boolean> SPLIT = RESULT.flag(
            "split", "Write the projected scores of each input file under its own name, in place of scores.npy.");
    public static final Flag<Boolean> ALL_ROWS =
            RESULT.flag("all-rows", "Of the result's own input, project the rows that it left out too.");
    public static final Flag<Boolean> RESULT_COLUMNS = RESULT.flag(
            "result-columns",
            "Normalise each projected row over the columns that the result's input had, and no others.");

    /** What to compute on. */
    public static final List<Flag<?>> HARDWARE = List.of(DEVICE, DEVICE_MEMORY, TF32, RANKS, TIMEOUT);

    /** All that a solve takes, but for its budgets of memory and threads. */
    public static final List<Flag<?>> SVD = Flag.joined(
            RequestFlags.ALL,
            List.of(START, SEARCH, FORMATS, TYPED_LABELS, CHECKPOINT, CHECKPOINT_EVERY),
            HARDWARE,
            TransformFlags.ALL,
            ReadFlags.ALL);

    /** The same for a projection. */
    public static final List<Flag<?>> PROJECT = Flag.joined(
            List.of(FORMATS, TYPED_LABELS, WHITEN, SPLIT, ALL_ROWS, RESULT_COLUMNS),
            TransformFlags.OF_ROWS,
            ReadFlags.ALL);

    private JobFlags() {}
}
