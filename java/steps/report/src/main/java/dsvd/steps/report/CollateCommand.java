package dsvd.steps.report;

import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.report.page.Page;
import dsvd.steps.cli.ResourceOptions;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code dsvd collate}. */
@Command(description = "Write the table and the report of a campaign, and print one line for each point that failed.")
final class CollateCommand implements Callable<Integer> {
    private static final String CSV = "campaign.csv";
    private static final String PARQUET = "campaign.parquet";
    private static final String REPORT = "report.html";

    private static final long BYTES_A_POINT = 32 * ByteSize.KB;

    @Spec
    CommandSpec command;

    @Parameters(
            paramLabel = "RECORDS",
            description = "The folder that a run with --campaign gathered, under work/campaigns.")
    Path records;

    @Option(names = "--out", required = true, paramLabel = "DIR", description = "The folder to write.")
    Path out;

    @Mixin
    ResourceOptions resources;

    @Override
    public Integer call() {
        Campaign campaign = Campaign.read(records);
        Page.requireMemory(resources.memory(), BYTES_A_POINT * campaign.points().size());
        List<Trial> trials = campaign.trials(records);
        Grid grid = Grid.of(trials);
        try (StagedFolder staged = StagedFolder.create(out, CSV, _ -> List.of(PARQUET, REPORT))) {
            CampaignTable table = new CampaignTable(trials);
            table.writeCsv(staged.path().resolve(CSV));
            table.writeParquet(staged.path().resolve(PARQUET));
            Page page = new Page(campaign.title(), campaign.description());
            new CampaignPage(page, trials, grid).write(staged.path().resolve(REPORT));
            staged.commit();
        } catch (IOException e) {
            throw Failure.of(out, e);
        }
        PrintWriter printed = command.commandLine().getOut();
        for (Grid.Run run : grid.runs(trial -> !trial.passed())) {
            printed.println(run.label() + ": " + run.trial().text("message").replaceAll("\\R", " "));
        }
        printed.flush();
        return 0;
    }
}
