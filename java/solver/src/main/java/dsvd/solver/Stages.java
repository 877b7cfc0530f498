package dsvd.solver;

import dsvd.solver.checkpoint.Checkpoints;
import dsvd.solver.plan.Request;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The requests that a run goes through. A fixed k has one. For a share of the variance, memory is planned for a few triplets,
 * and then for four times as many each time. Every rank makes the same calls.
 */
final class Stages {
    private static final int FIRST_TRIPLETS = 64;

    private record Stage(Request request, Checkpoints checkpoints) {}

    private final List<Stage> stages = new ArrayList<>();
    private int current;
    private @Nullable Path start;

    Stages(Request asked, @Nullable Path start, Function<Request, Checkpoints> checkpointsOf) {
        this.start = start;
        int given = asked.growth().startColumns();
        int k = asked.growth().variance() == null ? asked.k() : Math.max(FIRST_TRIPLETS, 2 * given);
        for (; stages.isEmpty() || given < asked.k(); given = k, k *= 4) {
            Request request = asked.from(Math.min(asked.k(), k), given);
            stages.add(new Stage(request, checkpointsOf.apply(request)));
        }
    }

    /** Goes to the last stage that has saved a checkpoint. */
    void resume() {
        for (int later = 1; later < stages.size(); later++) {
            if (stages.get(later).checkpoints.exist()) {
                current = later;
                start = null;
            }
        }
    }

    Request request() {
        return stages.get(current).request;
    }

    Checkpoints checkpoints() {
        return stages.get(current).checkpoints;
    }

    /** The file of the vectors that this stage starts from. */
    @Nullable
    Path start() {
        return start;
    }

    boolean isLast() {
        return current == stages.size() - 1;
    }

    void advance(Path vectors) {
        current++;
        start = vectors;
    }

    void removeCheckpoints() {
        stages.forEach(stage -> stage.checkpoints.remove());
    }
}
