package dsvd.solver.stream;

import dsvd.compute.Batch;
import java.util.function.ObjIntConsumer;

/** A rank's batches, each on the device for as long as it is worked on. */
public interface BatchStream {
    int size();

    /** Gives {@code work} the batches with these numbers in turn, while later ones are on their way. */
    void run(int[] order, ObjIntConsumer<Batch> work);

    /** One sweep over all batches. */
    default void run(ObjIntConsumer<Batch> work) {
        int[] order = new int[size()];
        for (int i = 0; i < order.length; i++) {
            order[i] = i;
        }
        run(order, work);
    }
}
