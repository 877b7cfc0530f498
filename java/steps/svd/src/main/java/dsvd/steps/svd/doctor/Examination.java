package dsvd.steps.svd.doctor;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.Gson;
import dsvd.compute.Collectives;
import dsvd.compute.Launch;
import dsvd.job.DeviceOptions;
import dsvd.job.Hardware;
import dsvd.matrix.file.LazyScratch;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Host;
import dsvd.matrix.runtime.Progress;
import dsvd.solver.Resources;
import dsvd.steps.cli.ResourceOptions;
import dsvd.steps.svd.doctor.Diagnosis.RankFacts;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One rank's part in {@code dsvd doctor}. Rank 0 speaks for all, unless a fault parts them. */
final class Examination implements Progress {
    /** A network file system may take a moment to show what another node has made. */
    private static final int LOOKS = 20;

    private static final Duration LOOK_PAUSE = Duration.ofMillis(100);

    private final DeviceOptions options;
    private final ResourceOptions limits;
    private final Path folder;
    private final Consumer<Diagnosis> publisher;
    private final SiteFacts facts = new SiteFacts();
    private final List<String> faults = new ArrayList<>();
    private final List<Diagnosis.Solve> solves = new ArrayList<>();
    private Diagnosis.@Nullable Speeds speeds;
    private int rank;

    Examination(DeviceOptions options, ResourceOptions limits, Path folder, Consumer<Diagnosis> publisher) {
        this.options = options;
        this.limits = limits;
        this.folder = folder;
        this.publisher = publisher;
    }

    /** Returns the exit code. */
    int run(@Nullable Integer expectedRanks) {
        try {
            facts.ofJava(faults::add);
            Launch launch = Launch.of(System.getenv());
            rank = launch.rank();
            int threads = limits.threads(launch.localRanks());
            long memory = limits.memory(launch.localRanks());
            facts.ofLaunch(launch, threads, memory);
            facts.ofBlas();
            try (Hardware hardware = Hardware.open(
                            options, launch.expecting(expectedRanks), threads, memory, folder.resolve("doctor"), this);
                    LazyScratch scratch = new LazyScratch(folder)) {
                try {
                    facts.ofHardware(hardware);
                    return examine(hardware.resources(threads, memory, scratch::path));
                } catch (RuntimeException | Error e) {
                    hardware.communicator().abort(e instanceof Failure failure ? failure.exitCode() : 1);
                    throw e;
                }
            }
        } catch (Failure failure) {
            faults.add(String.valueOf(failure.getMessage()));
            publish(false, List.of(own()));
            return failure.exitCode();
        }
    }

    private int examine(Resources resources) {
        Collectives ranks = new Collectives(resources.communicator());
        Path shared = ranks.pathFromRoot(resources.scratch());
        boolean unseen = !appears(shared);
        if (unseen) {
            faults.add("This rank does not see " + shared
                    + ", which rank 0 has made. Give a --folder on a file system that all"
                    + " nodes share, and mount it under the same path in a container.");
        }
        if (!ranks.any(unseen)) {
            speeds = new SpeedProbe(resources, ranks).measure();
            solves.addAll(PlantedProblems.solve(resources, ranks, shared));
        }
        List<RankFacts> all = gather(ranks);
        boolean wrong = solves.stream().anyMatch(solve -> !solve.failures().isEmpty());
        boolean faulty = all.stream().anyMatch(other -> !other.faults().isEmpty());
        int code = wrong ? Failure.NOT_VERIFIED : faulty ? Failure.NO_RESOURCES : 0;
        if (ranks.isRoot()) {
            publish(code == 0, all);
        }
        // A launcher ends all ranks when one exits with a fault, so none may before rank 0 has spoken.
        return (int) ranks.broadcastFromRoot(code);
    }

    private static boolean appears(Path shared) {
        for (int look = 0; look < LOOKS && !Files.isDirectory(shared); look++) {
            LockSupport.parkNanos(LOOK_PAUSE.toNanos());
        }
        return Files.isDirectory(shared);
    }

    private List<RankFacts> gather(Collectives ranks) {
        Gson gson = new Gson();
        byte[] own = gson.toJson(own()).getBytes(UTF_8);
        int longest = (int) ranks.max((long) own.length);
        List<RankFacts> all = new ArrayList<>();
        for (int other = 0; other < ranks.size(); other++) {
            byte[] text = Arrays.copyOf(own, longest);
            ranks.broadcast(MemorySegment.ofArray(text), other);
            all.add(gson.fromJson(new String(text, UTF_8).trim(), RankFacts.class));
        }
        return all;
    }

    private RankFacts own() {
        return new RankFacts(rank, facts.all(), faults);
    }

    private void publish(boolean passed, List<RankFacts> ranks) {
        publisher.accept(new Diagnosis(Diagnosis.VERSION, Host.version(), passed, ranks, speeds, solves));
    }

    /** The choice of hardware says what it has chosen, and why. */
    @Override
    public void note(String line) {
        facts.all().put("choice", line);
    }

    @Override
    public void warn(String line) {
        faults.add(line);
    }
}
