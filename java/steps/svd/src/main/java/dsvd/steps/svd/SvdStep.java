package dsvd.steps.svd;

import dsvd.steps.cli.Commands;
import dsvd.steps.svd.doctor.DoctorCommand;
import java.util.Map;

/** The entry point of the svd step. */
public final class SvdStep {
    public static final Commands COMMANDS = new Commands(Map.of(
            "svd",
            SvdCommand::new,
            "plan",
            PlanCommand::new,
            "plan-each",
            PlanEachCommand::new,
            "project",
            ProjectCommand::new,
            "doctor",
            DoctorCommand::new));

    private SvdStep() {}

    public static void main(String[] arguments) {
        System.exit(COMMANDS.run(arguments));
    }
}
