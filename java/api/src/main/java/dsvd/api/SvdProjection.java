package dsvd.api;

import dsvd.formats.Inputs;
import dsvd.job.JobFlags;
import dsvd.job.project.ProjectJob;
import dsvd.matrix.Npy;
import dsvd.matrix.file.Scratch;
import dsvd.matrix.option.Flag;
import dsvd.matrix.option.Flags;
import dsvd.matrix.transform.TransformFlags;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The scores of new rows: X·V, after the transforms of a result. Set the options, and call {@link #scores} or {@link #writeTo}.
 * Columns are matched as {@code dsvd project} matches them. The memory, the threads and the listener are those of the solve.
 */
public final class SvdProjection {
    private final SvdResult result;
    private final List<Path> input;
    private final SvdResult.Setting setting;
    private final Map<String, String> reading = new LinkedHashMap<>();
    private Flags flags = Flags.NONE;

    SvdProjection(SvdResult result, List<Path> input, SvdResult.Setting setting) {
        this.result = result;
        this.input = input;
        this.setting = setting;
    }

    /**
     * {@return this, with an option for reading the rows}
     *
     * @param flag as for {@link Svd#readOption}
     * @param value as it would be typed
     */
    public SvdProjection readOption(String flag, String value) {
        reading.put(flag, value);
        return this;
    }

    /** {@return this, projecting the rows of the result's own input that it left out too} */
    public SvdProjection allRows() {
        flags = flags.with(JobFlags.ALL_ROWS, true);
        return this;
    }

    /** {@return this, normalising each row over the columns that the result's input had, and no others} */
    public SvdProjection resultColumns() {
        flags = flags.with(JobFlags.RESULT_COLUMNS, true);
        return this;
    }

    /** {@return this, scaling each component so that the scores of the result's own rows have unit variance} */
    public SvdProjection whiten() {
        flags = flags.with(JobFlags.WHITEN, true);
        return this;
    }

    /** {@return this, with which {@link #writeTo} writes the scores of each input file under its own name} */
    public SvdProjection split() {
        flags = flags.with(JobFlags.SPLIT, true);
        return this;
    }

    /**
     * {@return this, with an option about the new rows}
     *
     * @param flag {@code keep-rows}, {@code min-genes}, {@code max-genes}, {@code min-counts}, {@code max-counts}, {@code max-share} or {@code covariates}
     * @param value as it would be typed
     */
    public SvdProjection rowOption(String flag, String value) {
        flags = SvdException.translating(
                () -> flags.with(Flag.named(flag, TransformFlags.OF_ROWS, "an option about rows"), value));
        return this;
    }

    /**
     * Computes the scores on the heap. For more than fit there, use {@link #writeTo}.
     *
     * @return an array of k values for each row
     * @throws SvdException if the rows cannot be read, or do not fit the result
     */
    public double[][] scores() {
        return SvdException.translating(() -> {
            try (Scratch scratch = Scratch.beside(setting.scratch())) {
                Path out = scratch.path().resolve("projection");
                write(out, flags.with(JobFlags.SPLIT, false), "npy");
                Path file = out.resolve(ProjectJob.SCORES + ".npy");
                try (Npy npy = Npy.open(file)) {
                    return Npy.readVectors(file, Math.toIntExact(npy.rows()), npy.cols(), false);
                }
            }
        });
    }

    /**
     * Writes the files that {@code dsvd project} writes, whole or not at all.
     *
     * @param folder in which only the files of an earlier projection are replaced
     * @param formats any of {@code npy}, {@code parquet}, {@code csv} and, for genotypes, {@code plink}; the first two if none is given
     * @throws SvdException if the rows cannot be read or do not fit the result, or the folder cannot be written
     */
    public void writeTo(Path folder, String... formats) {
        write(folder, flags, formats);
    }

    private void write(Path folder, Flags chosen, String... formats) {
        var _ = result.unpacked(name -> !name.equals("U.npy"), stored -> {
            Flags all = Svd.withReading(chosen, reading)
                    .with(JobFlags.FORMATS, List.of(formats))
                    .with(JobFlags.TYPED_LABELS, setting.outputs().typedLabels());
            new ProjectJob(stored, Inputs.of(input), all.only(JobFlags.PROJECT), setting.progress())
                    .run(setting.memory(), setting.threads(), folder);
            return folder;
        });
    }
}
