package dsvd.api;

import dsvd.formats.result.ResultFormat;
import dsvd.job.project.ProjectJob;
import dsvd.matrix.Npy;
import dsvd.matrix.file.Scratch;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The scores of new rows: X·V, after the transforms of a result. Set the options, and call {@link #scores} or {@link #writeTo}.
 * Columns are matched as {@code dsvd project} matches them. The memory, the threads and the listener are those of the solve.
 */
public final class SvdProjection {
    private final SvdResult result;
    private final Path input;
    private final SvdResult.Setting setting;
    private final Map<String, String> reading = new LinkedHashMap<>();
    private boolean allRows;
    private boolean resultColumns;

    SvdProjection(SvdResult result, Path input, SvdResult.Setting setting) {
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

    /** {@return this, projecting the rows of the result's own input that {@code keep-rows} left out too} */
    public SvdProjection allRows() {
        allRows = true;
        return this;
    }

    /** {@return this, normalising each row over the columns that the result's input had, and no others} */
    public SvdProjection resultColumns() {
        resultColumns = true;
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
                writeTo(out, "npy");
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
     * @param formats any of {@code npy}, {@code parquet} and {@code csv}; the first two if none is given
     * @throws SvdException if the rows cannot be read or do not fit the result, or the folder cannot be written
     */
    public void writeTo(Path folder, String... formats) {
        List<ResultFormat> tables = formats.length == 0 ? Svd.formatsOf("npy", "parquet") : Svd.formatsOf(formats);
        var _ = result.unpacked(name -> !name.equals("U.npy"), stored -> {
            new ProjectJob(stored, input, tables, allRows, resultColumns, setting.progress())
                    .run(Svd.readOptions(reading, setting.memory(), setting.threads()), folder);
            return folder;
        });
    }
}
