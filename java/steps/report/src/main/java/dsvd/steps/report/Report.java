package dsvd.steps.report;

import dsvd.steps.cli.Commands;
import java.util.Map;

/** The step that writes reports. */
public final class Report {
    public static final Commands COMMANDS =
            new Commands(Map.of("report", ReportCommand::new, "collate", CollateCommand::new));

    private Report() {}

    public static void main(String[] arguments) {
        System.exit(COMMANDS.run(arguments));
    }
}
