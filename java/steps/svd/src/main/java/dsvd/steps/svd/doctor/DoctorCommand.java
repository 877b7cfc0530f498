package dsvd.steps.svd.doctor;

import dsvd.job.DeviceOptions;
import dsvd.matrix.file.Json;
import dsvd.matrix.file.OwnFile;
import dsvd.matrix.runtime.Failure;
import dsvd.steps.cli.ResourceOptions;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code dsvd doctor}. */
@Command(
        description = "Checks a site: what each rank has, whether the ranks reach each other and one folder, how fast"
                + " they are, and whether small planted problems come out right. Start it as you would start dsvd svd.",
        footer =
                "%nExits 0 if all is well, 3 if a result is wrong, 75 if the ranks lose each other, and 4 on other faults.")
public final class DoctorCommand implements Callable<Integer> {
    @Spec
    CommandSpec command;

    @Option(
            names = "--device",
            paramLabel = "DEVICE",
            description = "auto, cpu or gpu, as for dsvd svd. Default: auto.")
    DeviceOptions.DeviceKind device = DeviceOptions.DeviceKind.AUTO;

    @Option(
            names = "--ranks",
            paramLabel = "N",
            description = "The number of ranks that the launcher must have started.")
    @Nullable
    Integer ranks;

    @Option(
            names = "--folder",
            paramLabel = "DIR",
            description = "A folder on the disk that runs will use. Nothing stays in it. Default: the current one.")
    Path folder = Path.of(".");

    @Option(
            names = "--timeout",
            paramLabel = "SECONDS",
            description = "How long a rank waits for the others. Default: 45.")
    int timeoutSeconds = 45;

    @Option(
            names = "--json",
            paramLabel = "FILE",
            arity = "0..1",
            fallbackValue = "-",
            description =
                    "Write the findings as JSON, for a bug report or for dsvd plan --rates. Without a file, print them in place of the text.")
    @Nullable
    String json;

    @Mixin
    ResourceOptions resources;

    @Override
    public Integer call() {
        if (timeoutSeconds < 1) {
            throw Failure.badInput("--timeout is " + timeoutSeconds + ". It must be above 0.");
        }
        if (!Files.isDirectory(folder)) {
            throw Failure.badInput("--folder is " + folder + ", which is not a folder on this node.");
        }
        if (json != null && !json.equals("-")) {
            OwnFile.DIAGNOSIS.requireRoom(Path.of(json));
        }
        DeviceOptions options = new DeviceOptions(device, null, false, Duration.ofSeconds(timeoutSeconds));
        return new Examination(options, resources, folder, this::publish).run(ranks);
    }

    private void publish(Diagnosis diagnosis) {
        PrintWriter out = command.commandLine().getOut();
        out.print("-".equals(json) ? Json.text(diagnosis) : diagnosis.text());
        out.flush();
        if (json != null && !json.equals("-")) {
            Json.write(Path.of(json), diagnosis);
        }
    }
}
