package dsvd.steps.run;

import dsvd.steps.cli.Commands;
import java.util.Map;

/** The entry point of the run step. */
public final class Run {
    static final Commands COMMANDS = new Commands(Map.of("run", RunCommand::new, "completion", CompletionCommand::new));

    private Run() {}

    public static void main(String[] arguments) {
        System.exit(COMMANDS.run(arguments));
    }
}
