package dsvd.solver.method;

import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.Progress;
import dsvd.solver.checkpoint.CheckpointState;
import dsvd.solver.checkpoint.Checkpoints;
import dsvd.solver.distributed.DistributedMatrix;
import dsvd.solver.distributed.Transfer;
import dsvd.solver.plan.Method;
import dsvd.solver.plan.MethodSizes;
import dsvd.solver.plan.Request;
import dsvd.solver.stream.PassCounter;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** What hangs on a method's steps: the count of passes, progress, the history of convergence, and checkpoints. */
public final class Monitor {
    /** The history is thinned when it grows past this. */
    private static final int MOST_STEPS = 2000;

    private final MethodSizes sizes;
    private final PassCounter counter;
    private final Progress progress;
    private final Checkpoints checkpoints;
    private final Transfer transfer;
    private final Consumer<CheckpointState> preamble;
    private final TimeLeft timeLeft;
    private final List<Summary.HistoryPoint> history = new ArrayList<>();
    private final long startNanos = System.nanoTime();
    private double earlierSeconds;
    private long resumedFromPass;

    /** {@code preamble} puts what a checkpoint holds before all else. */
    public Monitor(
            Request request,
            MethodSizes sizes,
            PassCounter counter,
            Progress progress,
            Checkpoints checkpoints,
            Transfer transfer,
            Consumer<CheckpointState> preamble) {
        this.preamble = preamble;
        this.sizes = sizes;
        this.counter = counter;
        this.progress = progress;
        this.checkpoints = checkpoints;
        this.transfer = transfer;
        this.timeLeft = new TimeLeft(request, sizes, counter.passes(), progress);
        counter.watch(share -> timeLeft.show(passes(), share));
    }

    /** The first thing after the preamble, as the plan depends on it. */
    @SuppressWarnings("EnumOrdinal")
    public static MethodSizes takeSizes(CheckpointState saved) {
        return new MethodSizes(
                Method.values()[saved.takeInt()], saved.takeInt(), saved.takeInt(), saved.takeInt(), saved.takeInt());
    }

    /** Takes what follows the sizes in a checkpoint. */
    void resume(CheckpointState saved) {
        resumedFromPass = (long) saved.take();
        counter.add(resumedFromPass, 0);
        earlierSeconds = saved.take();
        for (int steps = saved.takeInt(); steps > 0; steps--) {
            history.add(new Summary.HistoryPoint((long) saved.take(), saved.take(), saved.take(), saved.takeInt()));
        }
        progress.note("resuming from the checkpoint at pass " + resumedFromPass);
    }

    /** Fills the vectors that were saved with the method's numbers. */
    void restore(DistributedMatrix vectors) {
        restore(source -> transfer.spreadColumns(vectors, source));
    }

    void restore(Checkpoints.Pieces vectors) {
        checkpoints.restore(vectors);
    }

    /** Saves a checkpoint if one is due. The method's state is what {@code method} puts, and the vectors. */
    void mayCheckpoint(Consumer<CheckpointState> method, DistributedMatrix vectors) {
        long bytes = vectors.rows().total()
                * vectors.cols()
                * transfer.windows().workspace().precision().bytes();
        mayCheckpoint(
                method,
                new Checkpoints.Vectors(
                        bytes,
                        sink -> transfer.collectColumns(vectors, sink),
                        sink -> transfer.scanColumns(vectors, sink)));
    }

    @SuppressWarnings("EnumOrdinal")
    void mayCheckpoint(Consumer<CheckpointState> method, Checkpoints.Vectors vectors) {
        if (!checkpoints.due()) {
            return;
        }
        CheckpointState state = new CheckpointState();
        preamble.accept(state);
        state.put(sizes.method().ordinal()).put(sizes.block());
        state.put(sizes.basisColumns()).put(sizes.extractionColumns()).put(sizes.gramGrid());
        state.put((double) passes()).put(seconds()).put(history.size());
        for (Summary.HistoryPoint step : history) {
            state.put((double) step.pass())
                    .put(step.seconds())
                    .put(step.residual())
                    .put(step.converged());
        }
        method.accept(state);
        checkpoints.save(state, vectors);
        progress.update(() -> "checkpoint saved at pass " + passes());
        checkpoints.stopIfAsked(passes());
    }

    /** Records the method's worst residual, relative to the singular value, and the triplets that are done. */
    void step(double residual, int converged) {
        if (history.size() == MOST_STEPS) {
            for (int kept = 0; kept < MOST_STEPS / 2; kept++) {
                history.set(kept, history.get(2 * kept));
            }
            history.subList(MOST_STEPS / 2, MOST_STEPS).clear();
        }
        history.add(new Summary.HistoryPoint(passes(), seconds(), Double.isFinite(residual) ? residual : 1, converged));
        timeLeft.step(passes(), history.getLast().residual(), converged);
        timeLeft.show(passes(), 0);
    }

    void note(String line) {
        progress.note(line);
    }

    long passes() {
        return counter.passes();
    }

    public long resumedFromPass() {
        return resumedFromPass;
    }

    public List<Summary.HistoryPoint> history() {
        return List.copyOf(history);
    }

    private double seconds() {
        return earlierSeconds + (System.nanoTime() - startNanos) * 1e-9;
    }
}
