package dsvd.steps.cli;

import dsvd.matrix.option.Flag;
import dsvd.matrix.option.Flags;
import dsvd.matrix.option.Rule;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Spec;

/** A command that takes options which the library declares. picocli collects their values, and their rules check them. */
public abstract class FlagCommand implements Callable<Integer> {
    @Spec
    protected CommandSpec command;

    public abstract List<Flag<?>> flags();

    /** The options on the command line, all checked. */
    protected Flags given() {
        Flags given = Flags.NONE;
        for (Flag<?> flag : flags()) {
            Object value = command.findOption(flag.toString()).getValue();
            given = value == null ? given : given.with(flag, value);
        }
        return given.only(flags());
    }

    static OptionSpec option(Flag<?> flag) {
        List<String> choices = flag.rule().choices();
        String text = choices.isEmpty()
                ? flag.text()
                : flag.text()
                        .replaceFirst(
                                "(?= Default: )|$",
                                (flag.rule() instanceof Rule.Items ? " Any of: " : " One of: ")
                                        + String.join(", ", choices) + ".");
        OptionSpec.Builder option =
                OptionSpec.builder(flag.toString()).userObject(flag).description(text.replace("%", "%%"));
        if (flag.rule() instanceof Rule.Switch) {
            return option.type(boolean.class).build();
        }
        option.paramLabel(flag.label()).completionCandidates(choices.isEmpty() ? null : choices);
        return flag.rule() instanceof Rule.Items
                ? option.type(List.class)
                        .auxiliaryTypes(String.class)
                        .splitRegex(",")
                        .build()
                : option.type(flag.rule() instanceof Rule.Folder ? Path.class : String.class)
                        .build();
    }
}
