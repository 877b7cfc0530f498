package dsvd.steps.run;

import dsvd.steps.cli.Step;
import dsvd.steps.prepare.Prepare;
import dsvd.steps.report.Report;
import dsvd.steps.svd.SvdStep;
import dsvd.steps.validate.ValidateCommand;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import java.util.stream.Stream;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;

/** {@code dsvd completion}. */
@Command(
        header = {
            "Prints a script that completes commands and options in bash and zsh.",
            "",
            "Examples:",
            "  source <(dsvd completion)",
            "  dsvd completion > ~/.local/share/bash-completion/completions/dsvd",
            ""
        })
final class CompletionCommand implements Callable<Integer> {
    @Override
    public Integer call() {
        Map<String, Supplier<Object>> commands = new TreeMap<>(Map.of("validate", ValidateCommand::new));
        Stream.of(Run.COMMANDS, Prepare.COMMANDS, SvdStep.COMMANDS, Report.COMMANDS)
                .forEach(step -> commands.putAll(step.byName()));
        CommandLine dsvd = new CommandLine(CommandSpec.create().name("dsvd").mixinStandardHelpOptions(true));
        commands.forEach((name, command) ->
                dsvd.addSubcommand(name, Step.of(name, command.get()).setCommandName(name)));
        System.out.print(AutoComplete.bash("dsvd", dsvd));
        return 0;
    }
}
