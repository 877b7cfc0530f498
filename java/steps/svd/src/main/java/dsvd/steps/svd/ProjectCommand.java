package dsvd.steps.svd;

import dsvd.formats.Inputs;
import dsvd.formats.result.Outputs;
import dsvd.formats.result.ResultFormat;
import dsvd.job.project.ProjectJob;
import dsvd.steps.cli.ResourceOptions;
import dsvd.steps.ingest.PartitionOptions;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The {@code project} command. */
@Command(
        description = "Maps new rows with a stored result: scores = X V, after the result's transforms."
                + " Columns are matched by label where both sides have labels, and otherwise by position.",
        footer = {"", "Example: dsvd project result new_samples.csv --out projection"})
public final class ProjectCommand implements Callable<Integer> {
    @Parameters(index = "0", paramLabel = "RESULT", description = "The folder that svd wrote.")
    Path result;

    @Parameters(
            index = "1..*",
            arity = "1..*",
            paramLabel = "FILE",
            description = "The new rows: anything that svd reads.")
    List<Path> given = List.of();

    @Option(names = "--out", required = true, paramLabel = "DIR", description = "The folder to write.")
    Path out;

    @Option(
            names = "--formats",
            paramLabel = "FORMAT",
            split = ",",
            description =
                    "Of npy, parquet, csv and, for genotypes, plink. scores.npy is always written. Default: npy,parquet.")
    List<ResultFormat> formats = List.of(ResultFormat.NPY, ResultFormat.PARQUET);

    @Option(
            names = "--typed-labels",
            description = "In Parquet, keep labels that are integers, numbers or dates as such, and not as text.")
    boolean typedLabels;

    @Option(
            names = "--whiten",
            description = "Scale each component so that the scores of the result's own rows have unit variance.")
    boolean whiten;

    @Option(
            names = "--split",
            description = "Write the scores of each input file under its own name, in place of scores.npy.")
    boolean split;

    @Option(names = "--all-rows", description = "Of the result's own input, project the rows that it left out too.")
    boolean allRows;

    @Option(
            names = "--result-columns",
            description = "Normalise each row over the columns that the result's input had, and no others.")
    boolean resultColumns;

    @Mixin
    RowOptions rows;

    @Mixin
    PartitionOptions reading;

    @Mixin
    ResourceOptions resources;

    @Override
    public Integer call() {
        Map<ProjectJob.Switch, Boolean> asked = Map.of(
                ProjectJob.Switch.ALL_ROWS,
                allRows,
                ProjectJob.Switch.RESULT_COLUMNS,
                resultColumns,
                ProjectJob.Switch.WHITEN,
                whiten,
                ProjectJob.Switch.SPLIT,
                split);
        new ProjectJob(
                        result,
                        Inputs.of(given),
                        new Outputs(formats, typedLabels),
                        rows.flags(),
                        asked.entrySet().stream()
                                .filter(Map.Entry::getValue)
                                .map(Map.Entry::getKey)
                                .collect(Collectors.toSet()),
                        resources.progress())
                .run(reading.options(resources.memory(), resources.threads()), out);
        return 0;
    }
}
