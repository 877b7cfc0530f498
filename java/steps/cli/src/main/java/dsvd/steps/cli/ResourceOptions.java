package dsvd.steps.cli;

import dsvd.cloud.Location;
import dsvd.matrix.option.Topic;
import dsvd.matrix.runtime.CoreShare;
import dsvd.matrix.runtime.Host;
import dsvd.matrix.runtime.Progress;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The options that every command takes, as a picocli mixin. */
@HelpGroup(Topic.RESOURCES)
public final class ResourceOptions {

    @Spec(Spec.Target.MIXEE)
    CommandSpec command;

    @Option(
            names = "--memory",
            paramLabel = "SIZE",
            converter = SizeConverter.class,
            description = "Bound on the peak resident set of this process, like 512MB or 8GB."
                    + " Default: 80%% of what the cgroup, SLURM or the machine allows.")
    @Nullable
    Long memory;

    @Option(names = "--threads", paramLabel = "T", description = "Threads to compute on. Default: all cores.")
    @Nullable
    Integer threads;

    @Option(names = "--quiet", description = "Print warnings and errors only.")
    boolean quiet;

    /** The memory budget in bytes. */
    public long memory() {
        return memory(1);
    }

    /** The memory budget of one of {@code localRanks} processes that share this machine. */
    public long memory(int localRanks) {
        return Math.max(1, (memory != null ? memory : Host.defaultMemory() / localRanks) - clientBytes(command));
    }

    /** The part of the budget that the steps never see, since the client of a bucket or a web server takes it. */
    static long clientBytes(CommandSpec command) {
        return command.args().stream()
                        .flatMap(argument -> argument.stringValues().stream())
                        .anyMatch(text -> text.contains("://"))
                ? Location.CLIENT_BYTES
                : 0;
    }

    public int threads() {
        return threads(1);
    }

    /** The threads of one of {@code localRanks} processes that share this machine. */
    public int threads(int localRanks) {
        return threads == null ? CoreShare.of(localRanks) : Host.requireThreads(threads);
    }

    /** Progress on standard error. {@code --quiet} hides all but its warnings. */
    public Progress progress() {
        return new ConsoleProgress(
                command.name(),
                command.commandLine().getErr(),
                quiet,
                ConsoleProgress.onTerminal(),
                () -> System.nanoTime() * 1e-9);
    }
}
