package dsvd.steps.cli;

import dsvd.cloud.Location;
import dsvd.cloud.RemotePath;
import dsvd.matrix.option.Flag;
import dsvd.matrix.option.Topic;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Host;
import java.io.PrintWriter;
import java.lang.reflect.Field;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.UsageMessageSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Runs a picocli command, and turns whatever ends it into a message and an exit code. */
public final class Step {
    private static final int BUG = 1;
    private static final int CAUSES_SEARCHED = 16;

    private Step() {}

    /**
     * The command line of a command that is a {@code Callable<Integer>}.
     *
     * @param name the command as users type it after {@code dsvd}
     */
    public static CommandLine of(String name, Object command) {
        CommandLine line = new CommandLine(command);
        if (command instanceof FlagCommand declared) {
            declared.flags().forEach(flag -> line.getCommandSpec().addOption(FlagCommand.option(flag)));
        }
        line.getCommandSpec()
                .name("dsvd " + name)
                .mixinStandardHelpOptions(true)
                .version("dsvd " + Host.version());
        line.getCommandSpec()
                .usageMessage()
                .sortOptions(false)
                .abbreviateSynopsis(true)
                .width(100);
        line.getHelpSectionMap().put(UsageMessageSpec.SECTION_KEY_OPTION_LIST, Step::optionsInGroups);
        return line.registerConverter(Path.class, Step::path)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setExpandAtFiles(false)
                .setParameterExceptionHandler((e, _) -> refuse(e))
                .setExecutionExceptionHandler((e, failed, _) -> report(e, failed));
    }

    private static Path path(String text) {
        try {
            return Location.of(text);
        } catch (Failure e) {
            throw new CommandLine.TypeConversionException(e.getMessage());
        }
    }

    /** The paths of a command that are URLs. */
    static Stream<RemotePath> remotePaths(CommandLine.Model.CommandSpec command) {
        return command.args().stream()
                .flatMap(argument -> argument.typedValues().stream())
                .flatMap(value -> value instanceof Collection<?> several ? several.stream() : Stream.of(value))
                .filter(RemotePath.class::isInstance)
                .map(RemotePath.class::cast);
    }

    private static String optionsInGroups(CommandLine.Help help) {
        Map<Topic, List<OptionSpec>> groups = new EnumMap<>(Topic.class);
        help.commandSpec().options().stream()
                .filter(option -> !option.hidden())
                .forEach(option -> groups.computeIfAbsent(topicOf(option), _ -> new ArrayList<>())
                        .add(option));
        StringBuilder text = new StringBuilder();
        groups.forEach((title, options) -> text.append("\n" + title.name().charAt(0)
                        + title.name().substring(1).toLowerCase(Locale.ROOT) + ":\n")
                .append(help.optionListExcludingGroups(
                        options, help.createDefaultLayout(), null, help.parameterLabelRenderer())));
        return text.toString();
    }

    private static Topic topicOf(OptionSpec option) {
        if (option.userObject() instanceof Flag<?> flag) {
            return flag.topic();
        }
        if (option.usageHelp() || option.versionHelp() || !(option.userObject() instanceof Field field)) {
            return Topic.RESOURCES;
        }
        return Stream.of(
                        field.getAnnotation(HelpGroup.class),
                        field.getDeclaringClass().getAnnotation(HelpGroup.class))
                .filter(Objects::nonNull)
                .map(HelpGroup::value)
                .findFirst()
                .orElse(Topic.RESULT);
    }

    /** Runs the command and returns its exit code. */
    public static int run(CommandLine line, String... arguments) {
        try {
            return line.execute(arguments);
        } catch (OutOfMemoryError e) {
            return report(e, line);
        }
    }

    private static int refuse(ParameterException e) {
        CommandLine line = e.getCommandLine();
        PrintWriter err = line.getErr();
        err.println(line.getCommandName() + ": " + Location.withoutSecrets(String.valueOf(e.getMessage())));
        UnmatchedArgumentException.printSuggestions(e, err);
        err.println("See " + line.getCommandName() + " --help.");
        err.flush();
        return Failure.BAD_INPUT;
    }

    /** Finds the failure even where a worker thread has wrapped it, or a library has taken that of a server for damage. Anything else is our bug. */
    private static int report(Throwable thrown, CommandLine line) {
        PrintWriter err = line.getErr();
        err.print(ConsoleProgress.onTerminal() ? ConsoleProgress.ERASE : "");
        Throwable cause = remotePaths(line.getCommandSpec())
                .flatMap(path -> path.fault().stream())
                .map(Throwable.class::cast)
                .findFirst()
                .orElse(thrown);
        for (int depth = 0; cause != null && depth < CAUSES_SEARCHED; depth++, cause = cause.getCause()) {
            if (cause instanceof OutOfMemoryError) {
                cause = Failure.noResources("The machine refused memory (" + cause.getMessage()
                        + "). Give a --memory that it really has free.");
            }
            if (cause instanceof Failure failure) {
                Failure told = failure.restating(shortage ->
                        shortage.within(Long.MAX_VALUE, ResourceOptions.clientBytes(line.getCommandSpec())));
                err.println(line.getCommandName() + ": " + Location.withoutSecrets(String.valueOf(told.getMessage())));
                err.flush();
                return failure.exitCode();
            }
        }
        err.println(line.getCommandName() + ": this is a bug in dsvd. Please report it with the trace below.");
        thrown.printStackTrace(err);
        err.flush();
        return BUG;
    }
}
