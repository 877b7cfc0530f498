package dsvd.steps.report;

import dsvd.matrix.result.Summary;
import dsvd.matrix.tile.MatrixShape;
import dsvd.steps.cli.Commands;
import dsvd.steps.report.page.Page;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** The step that writes reports. */
public final class Report {
    public static final Commands COMMANDS =
            new Commands(Map.of("report", ReportCommand::new, "collate", CollateCommand::new));

    private Report() {}

    /** What the page of one result needs, for an input of this shape. */
    public static long leastMemory(MatrixShape input) {
        return Page.leastMemory(Math.max(input.rows(), input.cols()) / Byte.SIZE);
    }

    /** Writes the page of one result, with the validation that lies in its folder. */
    public static void write(Path result, Path page) {
        ResultPage.of(List.of(Result.read(result, result.resolve(Summary.VALIDATION_FILE))))
                .write(page);
    }

    public static void main(String[] arguments) {
        System.exit(COMMANDS.run(arguments));
    }
}
