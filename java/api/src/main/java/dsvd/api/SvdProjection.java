package dsvd.api;

import dsvd.formats.Inputs;
import dsvd.formats.result.Outputs;
import dsvd.formats.result.ResultFormat;
import dsvd.job.project.ProjectJob;
import dsvd.matrix.Npy;
import dsvd.matrix.file.Scratch;
import dsvd.matrix.transform.TransformFlags;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The scores of new rows: X·V, after the transforms of a result. Set the options, and call {@link #scores} or {@link #writeTo}.
 * Columns are matched as {@code dsvd project} matches them. The memory, the threads and the listener are those of the solve.
 */
public final class SvdProjection {
    private final SvdResult result;
    private final List<Path> input;
    private final SvdResult.Setting setting;
    private final Map<String, String> reading = new LinkedHashMap<>();
    private final Set<ProjectJob.Switch> switches = EnumSet.noneOf(ProjectJob.Switch.class);
    private TransformFlags rows = new TransformFlags(Map.of());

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
        switches.add(ProjectJob.Switch.ALL_ROWS);
        return this;
    }

    /** {@return this, normalising each row over the columns that the result's input had, and no others} */
    public SvdProjection resultColumns() {
        switches.add(ProjectJob.Switch.RESULT_COLUMNS);
        return this;
    }

    /** {@return this, scaling each component so that the scores of the result's own rows have unit variance} */
    public SvdProjection whiten() {
        switches.add(ProjectJob.Switch.WHITEN);
        return this;
    }

    /** {@return this, with which {@link #writeTo} writes the scores of each input file under its own name} */
    public SvdProjection split() {
        switches.add(ProjectJob.Switch.SPLIT);
        return this;
    }

    /**
     * {@return this, with an option about the new rows}
     *
     * @param flag {@code keep-rows}, {@code min-genes}, {@code max-genes}, {@code min-counts}, {@code max-counts}, {@code max-share} or {@code covariates}
     * @param value as it would be typed
     */
    public SvdProjection rowOption(String flag, String value) {
        if (!flag.matches("keep-rows|m(in|ax)-(genes|counts)|max-share|covariates")) {
            throw new IllegalArgumentException(flag + " is not an option about rows");
        }
        rows = SvdException.translating(() -> rows.with(flag, value));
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
                write(
                        out,
                        Outputs.NUMPY,
                        switches.stream()
                                .filter(one -> one != ProjectJob.Switch.SPLIT)
                                .collect(Collectors.toSet()));
                try (Npy npy = Npy.open(out.resolve(ProjectJob.SCORES + ".npy"))) {
                    double[][] scores = new double[Math.toIntExact(npy.rows())][npy.cols()];
                    npy.forEachRow((row, block, first) -> Arrays.setAll(
                            scores[(int) row], col -> npy.precision().get(block, first + col)));
                    return scores;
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
        List<ResultFormat> tables = formats.length == 0 ? Svd.formatsOf("npy", "parquet") : Svd.formatsOf(formats);
        write(folder, new Outputs(tables, setting.outputs().typedLabels()), switches);
    }

    private void write(Path folder, Outputs outputs, Set<ProjectJob.Switch> chosen) {
        var _ = result.unpacked(name -> !name.equals("U.npy"), stored -> {
            new ProjectJob(stored, Inputs.of(input), outputs, rows, chosen, setting.progress())
                    .run(Svd.readOptions(reading, setting.memory(), setting.threads()), folder);
            return folder;
        });
    }
}
