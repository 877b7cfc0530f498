package dsvd.steps.prepare;

import dsvd.steps.cli.Commands;
import java.util.Map;

/** The step that makes shards. */
public final class Prepare {
    private Prepare() {}

    public static void main(String[] arguments) {
        System.exit(new Commands(Map.of("partition", PartitionCommand::new)).run(arguments));
    }
}
