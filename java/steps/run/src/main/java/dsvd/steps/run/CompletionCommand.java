package dsvd.steps.run;

import dsvd.matrix.file.Json;
import dsvd.matrix.option.Flag;
import dsvd.matrix.option.Rule;
import dsvd.steps.cli.FlagCommand;
import dsvd.steps.cli.Step;
import dsvd.steps.prepare.Prepare;
import dsvd.steps.report.Report;
import dsvd.steps.svd.SvdStep;
import dsvd.steps.validate.ValidateCommand;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import java.util.stream.Stream;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;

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
    @Option(
            names = "--flags",
            hidden = true,
            description = "Print the declared options of each command as JSON instead.")
    boolean declarations;

    @Override
    public Integer call() {
        Map<String, Supplier<Object>> commands = new TreeMap<>(Map.of("validate", ValidateCommand::new));
        Stream.of(Run.COMMANDS, Prepare.COMMANDS, SvdStep.COMMANDS, Report.COMMANDS)
                .forEach(step -> commands.putAll(step.byName()));
        if (declarations) {
            Map<String, Object> flags = new TreeMap<>();
            commands.forEach((name, command) -> {
                if (command.get() instanceof FlagCommand declared) {
                    flags.put(
                            name,
                            declared.flags().stream()
                                    .map(CompletionCommand::described)
                                    .toList());
                }
            });
            System.out.print(Json.text(flags));
            return 0;
        }
        CommandLine dsvd = new CommandLine(CommandSpec.create().name("dsvd").mixinStandardHelpOptions(true));
        commands.forEach((name, command) ->
                dsvd.addSubcommand(name, Step.of(name, command.get()).setCommandName(name)));
        System.out.print(AutoComplete.bash("dsvd", dsvd));
        return 0;
    }

    private static Map<String, Object> described(Flag<?> flag) {
        Rule<?> rule = flag.rule();
        Map<String, Object> keys = new LinkedHashMap<>();
        keys.put("name", flag.name());
        keys.put("label", flag.label());
        keys.put("text", flag.text());
        keys.put("topic", flag.topic().name());
        keys.put("kind", rule.getClass().getSimpleName());
        keys.put("choices", rule.choices());
        keys.put("expected", rule.expected());
        switch (rule) {
            case Rule.Whole(long least, long most) -> keys.putAll(Map.of("minimum", least, "maximum", most));
            case Rule.Real(double low, boolean withLow, double high, boolean withHigh) -> {
                keys.put(withLow ? "minimum" : "exclusiveMinimum", low);
                keys.put(withHigh ? "maximum" : "exclusiveMaximum", Math.min(high, Double.MAX_VALUE));
            }
            case Rule.Text text when text.pattern() != null -> keys.put("pattern", text.pattern());
            default -> {}
        }
        return keys;
    }
}
