package dsvd.steps.svd;

import dsvd.formats.result.ResultFormat;
import dsvd.job.project.ProjectJob;
import dsvd.steps.cli.ResourceOptions;
import dsvd.steps.ingest.PartitionOptions;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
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
            index = "1",
            paramLabel = "FILE",
            description = "The new rows: anything that partition reads, or shards.")
    Path input;

    @Option(names = "--out", required = true, paramLabel = "DIR", description = "The folder to write.")
    Path out;

    @Option(
            names = "--formats",
            paramLabel = "FORMAT",
            split = ",",
            description = "Of npy, parquet and csv. scores.npy is always written. Default: npy,parquet.")
    List<ResultFormat> formats = List.of(ResultFormat.NPY, ResultFormat.PARQUET);

    @Option(
            names = "--all-rows",
            description = "Of the result's own input, project the rows that --keep-rows left out too.")
    boolean allRows;

    @Option(
            names = "--result-columns",
            description = "Normalise each row over the columns that the result's input had, and no others.")
    boolean resultColumns;

    @Mixin
    PartitionOptions reading;

    @Mixin
    ResourceOptions resources;

    @Override
    public Integer call() {
        new ProjectJob(result, input, formats, allRows, resultColumns, resources.progress())
                .run(reading.options(resources.memory(), resources.threads()), out);
        return 0;
    }
}
