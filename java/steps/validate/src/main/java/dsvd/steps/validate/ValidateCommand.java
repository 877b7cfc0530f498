package dsvd.steps.validate;

import dsvd.compute.Collectives;
import dsvd.compute.Communicator;
import dsvd.compute.Launch;
import dsvd.compute.mpi.MpiCommunicator;
import dsvd.formats.Inputs;
import dsvd.formats.ReadOptions;
import dsvd.formats.source.Sources;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.file.Json;
import dsvd.matrix.file.LazyScratch;
import dsvd.matrix.file.OwnFile;
import dsvd.matrix.file.Remote;
import dsvd.matrix.option.Topic;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.result.Summary;
import dsvd.matrix.result.Validation;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Ranks;
import dsvd.steps.cli.HelpGroup;
import dsvd.steps.cli.ResourceOptions;
import dsvd.validate.Validator;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code dsvd validate}. */
@Command(
        description = "Check a result against its matrix: residuals, orthonormality, the reported figures, a planted"
                + " spectrum, and a search for a larger value that was missed.",
        footer = "%nExits 0 if the result passes, and 3 if it does not.")
public final class ValidateCommand implements Callable<Integer> {
    @Parameters(
            paramLabel = "SHARDS|FILE... RESULT",
            arity = "2..*",
            hideParamSyntax = true,
            description =
                    "What was solved, which is read with the options that the result records; and the folder that dsvd svd wrote.")
    List<Path> operands = List.of();

    @Option(names = "--out", paramLabel = "FILE", description = "Default: validation.json in RESULT.")
    @Nullable
    Path out;

    @Option(
            names = "--probe-passes",
            paramLabel = "P",
            description = "The most passes of the search for a missed value, which ends as soon as it is sure."
                    + " Default: from 60 for a large matrix to 1000 for a small one.")
    @Nullable
    Integer probePasses;

    @HelpGroup(Topic.RESOURCES)
    @Option(
            names = "--ranks",
            paramLabel = "N",
            description = "The number of ranks that mpirun or srun must have started. Default: however many it did.")
    @Nullable
    Integer ranks;

    @HelpGroup(Topic.RESOURCES)
    @Option(
            names = "--timeout",
            paramLabel = "SECONDS",
            description = "How long a rank waits for the others before it exits 75. Default: 1800.")
    double timeoutSeconds = 1800;

    @Mixin
    ResourceOptions resources;

    @Override
    public Integer call() {
        if (probePasses != null && probePasses < 1) {
            throw Failure.badInput("--probe-passes is " + probePasses + ". It must be at least 1.");
        }
        if (!(timeoutSeconds > 0)) {
            throw Failure.badInput("--timeout is " + timeoutSeconds + ". It must be above 0.");
        }
        Launch launch = Launch.of(System.getenv()).expecting(ranks);
        Duration timeout = Duration.ofMillis((long) Math.ceil(Math.min(timeoutSeconds, 1e9) * 1000));
        boolean hasMpi = launch.launcher() != Launch.Launcher.FORK && launch.launcher() != Launch.Launcher.SRUN;
        if (launch.ranks() == 1 || (!hasMpi && launch.id().isEmpty())) {
            return launch.rank() == 0 ? validate(Ranks.ALONE, 1, 0) : 0;
        }
        return hasMpi ? throughMpi(launch, timeout) : throughFolder(launch, timeout);
    }

    private Path result() {
        return operands.getLast();
    }

    private Path file() {
        return out != null ? out : result().resolve(Summary.VALIDATION_FILE);
    }

    private int throughFolder(Launch launch, Duration timeout) {
        // No folder should be made for a result that is not there.
        var _ = Summary.read(result());
        try (FolderRanks all = new FolderRanks(
                Objects.requireNonNull(Remote.placeFor(file()).toAbsolutePath().getParent()), launch, timeout)) {
            try {
                return (int) all.broadcastFromRoot(validate(all, launch.localRanks(), 0));
            } catch (RuntimeException | Error e) {
                all.abort();
                throw e;
            }
        }
    }

    private int throughMpi(Launch launch, Duration timeout) {
        try (Communicator mpi = new MpiCommunicator(launch, timeout)) {
            Collectives all = new Collectives(mpi);
            try {
                int code = validate(all, launch.localRanks(), MpiCommunicator.HOST_BYTES);
                // No rank may end before the file is in place: the launcher takes an exit 3 for the end of the job.
                return (int) all.broadcastFromRoot(code);
            } catch (RuntimeException | Error e) {
                mpi.abort(e instanceof Failure failure ? failure.exitCode() : 1);
                long memory = resources.memory(launch.localRanks());
                if (e instanceof Failure failure) {
                    throw failure.restating(shortage -> shortage.within(memory, MpiCommunicator.HOST_BYTES));
                }
                throw e;
            }
        }
    }

    /** {@code reserved} is the memory that joining the ranks takes. */
    private int validate(Ranks group, int localRanks, long reserved) {
        long memory = resources.memory(localRanks) - reserved;
        int threads = resources.threads(localRanks);
        Path file = file();
        Progress progress = group.rank() == 0 ? resources.progress() : Progress.SILENT;
        Summary summary = Summary.read(result());
        Inputs inputs = Inputs.of(operands.subList(0, operands.size() - 1));
        ReadOptions reading = ReadOptions.defaults(memory, threads);
        if (!Sources.holdsShards(inputs.first()) && summary.origin().command().equals("partition")) {
            for (Map.Entry<String, Object> option : summary.origin().options().entrySet()) {
                reading = reading.with(option.getKey(), option.getValue());
            }
        }
        // The result's own validation is replaced even if it is damaged.
        if (!file.equals(result().resolve(Summary.VALIDATION_FILE))) {
            OwnFile.VALIDATION.requireRoom(file);
        }
        ReadOptions options = reading.serving(summary);
        Validation validation;
        try (LazyScratch scratch = new LazyScratch(file)) {
            if (group.rank() == 0) {
                // An output that cannot be written should be known before the passes, not after them.
                var _ = scratch.path();
            }
            try (MatrixSource source = Sources.open(inputs, options, scratch::path, group, progress)) {
                try {
                    var setting = new SourcePasses.Setting(group, threads, memory, scratch::path, progress);
                    validation = Validator.validate(source, null, result(), setting, probePasses);
                } catch (Failure e) {
                    throw e.restating(shortage -> {
                        LongUnaryOperator needs = Validator.needs(source, summary.transform(), summary.k(), threads);
                        return shortage.covering(Sources.withReader(inputs.first(), options, source, needs));
                    });
                }
            }
        }
        return conclude(validation, file, group, progress) ? 0 : Failure.NOT_VERIFIED;
    }

    /** Writes a validation on rank 0 and tells of it. Returns whether it passed. */
    public static boolean conclude(Validation validation, Path file, Ranks group, Progress progress) {
        if (group.rank() == 0) {
            Json.write(file, validation);
        }
        for (Validation.Check check : validation.checks()) {
            if (check.passed()) {
                progress.note(check.name() + ": " + check.detail());
            } else {
                progress.warn(check.name() + (check.required() ? " FAILED: " : " (not required): ") + check.detail());
            }
        }
        String verdict = !validation.passed()
                ? "FAILED"
                : validation.conclusive() ? "passed" : "passed, but the search for a missed value was inconclusive";
        progress.note("the result " + verdict + "; see " + file);
        return validation.passed();
    }
}
