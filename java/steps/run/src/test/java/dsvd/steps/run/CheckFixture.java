package dsvd.steps.run;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dsvd.matrix.Npy;
import dsvd.matrix.result.Summary;
import dsvd.matrix.result.Validation;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Precision;
import dsvd.steps.cli.Step;
import dsvd.steps.svd.ProjectCommand;
import dsvd.steps.svd.SvdCommand;
import dsvd.steps.validate.ValidateCommand;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;

/** Runs svd, run, project and validate in one folder. In a command line {@code @a} is that folder's file a. */
abstract class CheckFixture {
    @TempDir
    Path folder;

    String said = "";

    int dsvd(String line) {
        Object command = line.startsWith("run")
                ? new RunCommand()
                : line.startsWith("svd")
                        ? new SvdCommand()
                        : line.startsWith("project") ? new ProjectCommand() : new ValidateCommand();
        String[] words = Stream.of(line.split(" +"))
                .skip(1)
                .map(word ->
                        word.replace("@", folder + "/").replace("DATA", System.getProperty("dsvd.root") + "/test-data"))
                .toArray(String[]::new);
        StringWriter err = new StringWriter();
        int code = Step.run(Step.of("step", command).setErr(new PrintWriter(err)), words);
        said = err.toString();
        return code;
    }

    Path result() {
        return folder.resolve("r");
    }

    Validation validation() {
        return Validation.read(result().resolve(Summary.VALIDATION_FILE));
    }

    /** Validates the result {@code @r}, and returns the checks that fail. */
    List<String> failures(String input) {
        int code = dsvd("validate " + input + " @r");
        assertThat(code).as(said).isIn(0, Failure.NOT_VERIFIED);
        return validation().checks().stream()
                .filter(check -> !check.passed())
                .map(Validation.Check::name)
                .toList();
    }

    void editJson(String name, Consumer<JsonObject> change) throws IOException {
        JsonObject object =
                JsonParser.parseString(Files.readString(result().resolve(name))).getAsJsonObject();
        change.accept(object);
        Files.writeString(result().resolve(name), object.toString());
    }

    static void flipBit(Path file, long fromTheEnd) throws IOException {
        byte[] bytes = Files.readAllBytes(file);
        bytes[(int) (bytes.length - fromTheEnd)] ^= 4;
        Files.write(file, bytes);
    }

    /** Leaves a result in NumPy files that is right in all but for lacking this triplet. */
    void dropTriplet(int triplet) throws IOException {
        for (String name : List.of("U.npy", "S.npy", "V.npy")) {
            Path file = result().resolve(name);
            int k = Summary.read(result()).k();
            Precision precision = Summary.read(result()).precision();
            double[] all = Npy.readAll(file);
            double[] rest = IntStream.range(0, all.length)
                    .filter(at -> at % k != triplet)
                    .mapToDouble(at -> all[at])
                    .toArray();
            Files.delete(file);
            try (Npy npy = name.equals("S.npy")
                            ? Npy.createVector(file, precision, k - 1)
                            : Npy.create(file, precision, all.length / k, k - 1);
                    Arena arena = Arena.ofConfined()) {
                MemorySegment values = arena.allocate((long) rest.length * precision.bytes());
                IntStream.range(0, rest.length).forEach(at -> precision.set(values, at, rest[at]));
                npy.write(0, values);
            }
        }
        editJson(Summary.FILE, summary -> {
            summary.addProperty("k", summary.get("k").getAsInt() - 1);
            Stream.of("singular_values", "residuals", "explained_variance", "explained_variance_ratio")
                    .forEach(key -> summary.getAsJsonArray(key).remove(triplet));
        });
    }
}
