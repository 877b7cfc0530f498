package dsvd.formats.result;

import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.transform.Genotypes;
import dsvd.matrix.transform.Transform;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

/**
 * The files that repeat the NumPy factors in other forms.
 *
 * @param typedLabels whether Parquet keeps labels that are all integers, numbers or dates as such
 */
public record Outputs(List<ResultFormat> formats, boolean typedLabels) {
    public static final Outputs NUMPY = new Outputs(List.of(ResultFormat.NPY), false);

    public boolean has(ResultFormat format) {
        return formats.contains(format);
    }

    /** Refuses the formats that a result of this transform cannot have. */
    public void requireFit(Transform transform) {
        if (has(ResultFormat.PLINK) && !transform.has(Genotypes.class)) {
            throw Failure.badInput("--formats plink needs --genotypes.");
        }
    }

    public Map<String, Object> flags() {
        Map<String, Object> flags = new LinkedHashMap<>(
                Map.of("formats", formats.stream().map(ResultFormat::toString).collect(Collectors.joining(","))));
        if (typedLabels) {
            flags.put("typed-labels", true);
        }
        return flags;
    }

    /** Writes them in place, from the factors and the labels in a staged folder, and returns their names. */
    public List<String> write(Path folder, Summary summary, Ranks ranks, Progress progress) {
        List<String> files = new ArrayList<>();
        if (has(ResultFormat.PLINK)) {
            files.addAll(
                    PlinkTables.write(folder, summary.cols(), Objects.requireNonNull(summary.rowLabels()), progress));
        }
        if (has(ResultFormat.NETCDF)) {
            files.add(new NetcdfResult(folder, summary).write());
        }
        files.addAll(FactorTables.write(folder, this, summary.rowLabels(), summary.columnLabels(), ranks));
        return files;
    }
}
