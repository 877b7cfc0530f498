package dsvd.solver;

import dsvd.matrix.Host;
import dsvd.matrix.Manifest;
import dsvd.matrix.Progress;
import dsvd.matrix.Shards;
import dsvd.matrix.Storage;
import dsvd.matrix.Summary;
import dsvd.matrix.TileShape;
import dsvd.matrix.TileSource;
import dsvd.solver.checkpoint.Checkpoints;
import dsvd.solver.checkpoint.Numbers;
import dsvd.solver.method.Answer;
import dsvd.solver.method.Monitor;
import dsvd.solver.plan.Plan;
import dsvd.solver.plan.Request;
import dsvd.solver.plan.Scheme;
import dsvd.solver.standard.Preparation;
import dsvd.solver.stream.ColumnRanges;
import dsvd.solver.stream.ColumnSlices;
import dsvd.solver.stream.Feed;
import dsvd.solver.stream.Group;
import dsvd.solver.stream.Meter;
import dsvd.solver.stream.Readers;
import dsvd.solver.stream.TileScan;
import dsvd.solver.tall.Rows;
import dsvd.solver.tall.Team;
import dsvd.solver.tall.Workspace;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One rank's part in one solve. Every rank makes the same calls. */
public final class Solver {
    private final Shards shards;
    private final Manifest manifest;
    private final Request request;
    private final Resources resources;
    private final Progress progress;
    private final Team team;
    private final Checkpoints checkpoints;
    private final Meter meter = new Meter();
    private final List<String> warnings = new ArrayList<>();

    public Solver(Shards shards, Request request, Resources resources, Checkpoints.Settings saving, Progress progress) {
        request.check(shards.manifest().layout());
        this.shards = shards;
        this.manifest = shards.manifest();
        this.request = request;
        this.resources = resources;
        this.progress = progress;
        this.team = new Team(resources.communicator());
        this.checkpoints = new Checkpoints(saving, manifest.checksum(), request, team);
    }

    /** Finds the triplets, and writes the factors into the folder that rank 0 gives. */
    public Outcome solve(@Nullable Path folder) {
        try (Workspace workspace = new Workspace(resources.device(), manifest.precision(), resources.scratch());
                Readers readers = new Readers(resources.threads())) {
            return solve(workspace, readers, folder);
        }
    }

    /** To be called once the result is in its place. */
    public void removeCheckpoint() {
        checkpoints.remove();
    }

    private Outcome solve(Workspace workspace, Readers readers, @Nullable Path folder) {
        long start = System.nanoTime();
        TileSource stored = meter.counting(shards.share(team.rank(), team.size()));
        Rows rows = Rows.of(stored.tiles().stream().mapToLong(TileShape::rows).sum(), team);
        Numbers saved = checkpoints.load(warnings::add);
        Scheme pinned = saved == null ? null : Monitor.takeScheme(saved);
        Planning planning = new Planning(manifest, request, resources, team);
        if (request.center() || request.scale() || request.orthogonal()) {
            // These read the matrix before the tiles' final sizes are known. A hopeless budget is refused first.
            planning.plan(units(stored), stored.tiles(), pinned);
        }
        Preparation prepared = Preparation.of(
                manifest, request, stored, source -> new TileScan(source, readers, workspace), rows, team, meter);
        TileSource tiles =
                request.orthogonal() ? slices(new TileScan(prepared.tiles(), readers, workspace)) : prepared.tiles();
        Plan plan = planning.plan(units(tiles), prepared.tiles().tiles(), pinned);
        progress.note(PlanText.line(plan));

        Feed feed = new Feed(tiles, groups(tiles, plan), plan, workspace, readers, meter, progress);
        Assembly assembly = new Assembly(request, feed, prepared, rows, team, checkpoints);
        Answer answer = assembly.solve(planning.machine(), saved);
        long solved = System.nanoTime();
        double collectives = team.seconds();

        double[] values = inUserUnit(answer.triplets().values(), prepared);
        List<String> files = new ArrayList<>(
                new FactorFiles(manifest.layout(), assembly.transfer(), team, folder).write(answer.triplets(), values));
        files.addAll(prepared.write(folder));
        double[] sums = team.sum((double) meter.bytesRead(), (double) team.bytes());
        long batches = feed.groups().stream().filter(group -> group.rows() > 0).count();
        double[] peaks =
                team.max((double) Host.peakMemory(), (double) resources.device().peakBytes(), (double) batches);
        return new Outcome(
                Arrays.stream(values).boxed().toList(),
                Arrays.stream(inUserUnit(answer.triplets().residuals(), prepared))
                        .boxed()
                        .toList(),
                answer.converged(),
                answer.reason(),
                warnings,
                prepared.norm(),
                plan,
                (int) peaks[2],
                meter.passes(),
                assembly.monitor().resumedFromPass(),
                (long) sums[0],
                (long) sums[1],
                new Summary.Seconds(
                        0,
                        (solved - start) * 1e-9,
                        meter.waitedSeconds(),
                        collectives,
                        (System.nanoTime() - solved) * 1e-9),
                new Summary.PeakMemory((long) peaks[0], (long) peaks[1]),
                assembly.monitor().history(),
                files);
    }

    private TileSource slices(TileScan scan) {
        meter.addPasses(manifest.storage() == Storage.SPARSE ? 1 : 0);
        return ColumnSlices.of(scan, ranges());
    }

    private ColumnRanges ranges() {
        return new ColumnRanges(manifest.layout().width(), Objects.requireNonNull(request.batches()));
    }

    /** The batches that the user asked for, or else single tiles. */
    private List<Group> units(TileSource source) {
        List<TileShape> tiles = source.tiles();
        if (request.orthogonal()) {
            return Group.evenly(tiles, ranges().count());
        }
        return Group.evenly(tiles, Math.min(tiles.size(), Objects.requireNonNullElse(request.batches(), tiles.size())));
    }

    private List<Group> groups(TileSource source, Plan plan) {
        return request.batches() != null
                ? units(source)
                : Group.within(
                        source.tiles(),
                        plan.buffers().batchBytes(),
                        plan.buffers().batchRows());
    }

    private static double[] inUserUnit(double[] values, Preparation prepared) {
        return Arrays.stream(values).map(value -> value / prepared.factor()).toArray();
    }
}
