package dsvd.steps.cli;

import dsvd.matrix.runtime.Failure;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.Supplier;

/** The commands of one step's jar. Only the one that is asked for is built, since start-up time counts. */
public record Commands(Map<String, Supplier<Object>> byName) {
    /** Runs the command that the first argument names, and returns its exit code. */
    public int run(String... arguments) {
        Supplier<Object> command = arguments.length == 0 ? null : byName.get(arguments[0]);
        if (command == null) {
            System.err.println("dsvd: the first argument must be one of " + new TreeSet<>(byName.keySet()) + ".");
            return Failure.BAD_INPUT;
        }
        try (HeapWatch _ = new HeapWatch()) {
            return Step.run(Step.of(arguments[0], command.get()), Arrays.copyOfRange(arguments, 1, arguments.length));
        }
    }
}
