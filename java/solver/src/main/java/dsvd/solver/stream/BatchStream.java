package dsvd.solver.stream;

import dsvd.compute.Batch;
import dsvd.matrix.runtime.Failure;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A rank's batches, each on the device for as long as it is worked on. Every sweep over them counts as a pass. */
public abstract sealed class BatchStream permits HostBatches, DeviceBatches {
    final BatchStreamInputs inputs;
    final @Nullable Batch[] resident;

    BatchStream(BatchStreamInputs inputs) {
        this.inputs = inputs;
        this.resident = new Batch[inputs.groups().size()];
    }

    abstract void deliver(int[] order, ObjIntConsumer<Batch> work);

    public int size() {
        return resident.length;
    }

    /** The batches that stay on the device. */
    public List<Batch> resident() {
        return Arrays.stream(resident).filter(Objects::nonNull).toList();
    }

    /** Gives {@code work} the batches with these numbers in turn, while later ones are on their way. */
    public void run(int[] order, ObjIntConsumer<Batch> work) {
        int[] done = {0};
        deliver(order, (batch, index) -> {
            Failure.ifInterrupted();
            work.accept(batch, index);
            inputs.counter().advanced((double) ++done[0] / order.length);
        });
        // A rank with no batches counts the pass too, since all must reach --max-passes together.
        inputs.counter().ended(Math.max(1, Math.ceilDiv(order.length, Math.max(1, size()))));
    }

    /** One sweep over all batches. */
    public void run(ObjIntConsumer<Batch> work) {
        run(IntStream.range(0, size()).toArray(), work);
    }
}
