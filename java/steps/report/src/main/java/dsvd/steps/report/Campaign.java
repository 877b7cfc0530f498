package dsvd.steps.report;

import dsvd.matrix.file.Json;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Failure;
import dsvd.report.Result;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The {@code campaign.json} that the pipeline gathers. Beside it, each point that has no failure has a folder of its id with
 * its summary and its validation.
 */
record Campaign(int formatVersion, String name, String title, String description, List<Point> points) {
    static final String FILE = "campaign.json";
    static final int VERSION = 1;

    /**
     * One solve.
     *
     * @param weak whether the matrix grows with the job
     * @param options as the campaign asked for them, by the names of the pipeline's parameters
     * @param folder that of its task
     */
    record Point(
            String id,
            String matrix,
            boolean weak,
            int repeat,
            JobSize size,
            Map<String, String> options,
            @Nullable String folder,
            @Nullable Fault failure) {}

    record JobSize(int nodes, int ranks) implements Json.Inline {}

    /** Why a point has no validated result. A task that the scheduler refused or lost has no exit code. */
    record Fault(String step, @Nullable Integer exitCode, String message, String folder) {}

    static Campaign read(Path folder) {
        Campaign campaign = Json.read(folder.resolve(FILE), Campaign.class, VERSION);
        if (campaign.points.isEmpty()) {
            throw Failure.badInput(folder.resolve(FILE) + " is damaged: it lists no point.");
        }
        return campaign;
    }

    /** Reads the results one at a time, and keeps only their rows. */
    List<Trial> trials(Path folder) {
        return points.stream()
                .map(point -> {
                    Path own = folder.resolve(point.id);
                    Result result =
                            point.failure == null ? Result.read(own, own.resolve(Summary.VALIDATION_FILE)) : null;
                    return new Trial(point, TrialRow.of(name, point, result));
                })
                .toList();
    }
}
