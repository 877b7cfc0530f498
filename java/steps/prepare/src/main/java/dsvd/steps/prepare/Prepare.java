package dsvd.steps.prepare;

import dsvd.steps.cli.Commands;
import dsvd.steps.prepare.generate.AssembleCommand;
import dsvd.steps.prepare.generate.GenerateCommand;
import java.util.Map;

/** The step that makes shards. */
public final class Prepare {
    public static final Commands COMMANDS = new Commands(Map.of(
            "partition", PartitionCommand::new, "generate", GenerateCommand::new, "assemble", AssembleCommand::new));

    private Prepare() {}

    public static void main(String[] arguments) {
        System.exit(COMMANDS.run(arguments));
    }
}
