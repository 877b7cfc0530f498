package dsvd.steps.prepare;

import dsvd.steps.cli.Commands;
import dsvd.steps.prepare.generate.AssembleCommand;
import dsvd.steps.prepare.generate.GenerateCommand;
import java.util.Map;

/** The step that makes shards. */
public final class Prepare {
    private Prepare() {}

    public static void main(String[] arguments) {
        System.exit(new Commands(Map.of(
                        "partition",
                        PartitionCommand::new,
                        "generate",
                        GenerateCommand::new,
                        "assemble",
                        AssembleCommand::new))
                .run(arguments));
    }
}
