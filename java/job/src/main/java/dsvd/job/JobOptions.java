package dsvd.job;

import dsvd.formats.ReadOptions;
import dsvd.formats.result.Outputs;
import dsvd.formats.result.ResultFormat;
import dsvd.matrix.MissingRule;
import dsvd.matrix.option.Flags;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.transform.Keep;
import dsvd.matrix.transform.TopVariable;
import dsvd.matrix.transform.Transform;
import dsvd.matrix.transform.TransformOptions;
import dsvd.solver.Resources;
import dsvd.solver.checkpoint.Checkpoints;
import dsvd.solver.plan.RequestFlags;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Assembles a job from the options of {@link JobFlags#SVD}, for the commands and the API alike. */
public final class JobOptions {
    private final Flags flags;
    private final Transform transform;
    private final Checkpoints.Settings saving;

    /** Refuses what is wrong whatever the matrix. */
    public JobOptions(Flags given) {
        flags = given.only(JobFlags.SVD);
        RequestFlags.check(flags);
        transform = new TransformOptions(flags).transform(MissingRule.ERROR);
        outputs(flags).requireFit(transform);
        saving = new Checkpoints.Settings(flags.get(JobFlags.CHECKPOINT), flags.get(JobFlags.CHECKPOINT_EVERY));
    }

    public static Outputs outputs(Flags flags) {
        return new Outputs(
                flags.get(JobFlags.FORMATS, List.of(ResultFormat.NPY, ResultFormat.PARQUET)),
                flags.has(JobFlags.TYPED_LABELS));
    }

    public Checkpoints.Settings saving() {
        return saving;
    }

    /**
     * A fingerprint depends on the orientation. The rows of {@code --keep-rows} in a projection are known by the one that shards have too,
     * and so are version 1 checkpoints of {@code --keep-columns}. Those runs keep it.
     */
    public ReadOptions reading(long memory, int threads) {
        boolean narrowed = !transform.has(Keep.KeepRows.class)
                && (transform.has(TopVariable.class)
                        || (transform.has(Keep.KeepColumns.class) && saving.folder() == null));
        return ReadOptions.of(flags, memory, threads).serving(transform, narrowed);
    }

    public SvdJob.Order order() {
        return new SvdJob.Order(
                new TransformOptions(flags),
                flags.get(JobFlags.START),
                (shape, steps) -> RequestFlags.request(flags, shape, steps),
                flags.has(JobFlags.SEARCH));
    }

    /**
     * The job, which records a command with these names for its input and its result.
     *
     * @param startNanos when the user began to wait
     */
    public SvdJob job(
            Resources resources, Outputs outputs, List<Path> inputs, Path out, long startNanos, Progress progress) {
        List<String> command = new ArrayList<>(List.of("svd"));
        inputs.forEach(path -> command.add(path.toString()));
        command.addAll(List.of("--out", out.toString()));
        command.addAll(reading(resources.memory(), resources.threads()).flags().arguments());
        command.addAll(flags.only(List.of(JobFlags.START)).arguments());
        return new SvdJob(
                resources, saving, outputs, flags.only(List.of(JobFlags.TF32)).byName(), command, startNanos, progress);
    }
}
