package dsvd.steps.svd;

import dsvd.formats.Inputs;
import dsvd.job.JobFlags;
import dsvd.job.project.ProjectJob;
import dsvd.matrix.option.Flag;
import dsvd.steps.cli.FlagCommand;
import dsvd.steps.cli.ResourceOptions;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The {@code project} command. */
@Command(
        description = "Maps new rows with a stored result: scores = X V, after the result's transforms."
                + " Columns are matched by label where both sides have labels, and otherwise by position.",
        footer = {"", "Example: dsvd project result new_samples.csv --out projection"})
public final class ProjectCommand extends FlagCommand {
    @Parameters(index = "0", paramLabel = "RESULT", description = "The folder that svd wrote.")
    Path result;

    @Parameters(
            index = "1..*",
            arity = "1..*",
            paramLabel = "FILE",
            description = "The new rows: anything that svd reads.")
    List<Path> inputs = List.of();

    @Option(names = "--out", required = true, paramLabel = "DIR", description = "The folder to write.")
    Path out;

    @Mixin
    ResourceOptions resources;

    @Override
    public List<Flag<?>> flags() {
        return JobFlags.PROJECT;
    }

    @Override
    public Integer call() {
        new ProjectJob(result, Inputs.of(inputs), given(), resources.progress())
                .run(resources.memory(), resources.threads(), out);
        return 0;
    }
}
