package dsvd.steps.validate;

import dsvd.steps.cli.Commands;
import java.util.Map;

/** The step that checks a result. */
public final class Validate {
    private Validate() {}

    public static void main(String[] arguments) {
        System.exit(new Commands(Map.of("validate", ValidateCommand::new)).run(arguments));
    }
}
