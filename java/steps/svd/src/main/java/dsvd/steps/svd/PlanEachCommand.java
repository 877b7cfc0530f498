package dsvd.steps.svd;

import com.google.gson.Gson;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import dsvd.matrix.file.Json;
import dsvd.matrix.runtime.Failure;
import dsvd.steps.cli.Step;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** {@code dsvd plan-each}, which saves the dry run of a campaign a JVM for each point. */
@Command(
        description = "Reads a JSON list of argument lists for dsvd plan from standard input. Prints a list that has"
                + " for each its plan, or its \"refusal\".")
final class PlanEachCommand implements Callable<Integer> {
    @Override
    public Integer call() {
        System.out.print(Json.text(calls().stream().map(PlanEachCommand::plan).toList()));
        return 0;
    }

    private static List<String[]> calls() {
        String expected = "Standard input must be a JSON list of lists of arguments, such as [[\"--rows=9\", ...]].";
        try {
            var calls = new Gson().fromJson(new InputStreamReader(System.in, StandardCharsets.UTF_8), String[][].class);
            if (calls == null
                    || Arrays.stream(calls)
                            .anyMatch(
                                    call -> call == null || Arrays.asList(call).contains(null))) {
                throw Failure.badInput(expected);
            }
            return List.of(calls);
        } catch (JsonParseException _) {
            throw Failure.badInput(expected);
        }
    }

    private static Object plan(String[] arguments) {
        StringWriter printed = new StringWriter();
        PrintWriter sink = new PrintWriter(printed);
        CommandLine line = Step.of("plan", new PlanCommand()).setOut(sink).setErr(sink);
        int code = Step.run(
                line,
                Stream.concat(Arrays.stream(arguments), Stream.of("--json")).toArray(String[]::new));
        String text = printed.toString();
        return code == 0 && text.startsWith("{")
                ? JsonParser.parseString(text)
                : Map.of("refusal", text.lines().findFirst().orElse("").replaceFirst("^dsvd plan: ", ""));
    }
}
