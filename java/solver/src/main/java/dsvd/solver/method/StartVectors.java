package dsvd.solver.method;

import dsvd.solver.distributed.DistributedMatrix;

/** The vectors of an earlier result, which a method can begin with. */
public interface StartVectors {
    /** Whether they are as long as the tall form, which makes them its left vectors. */
    boolean areLeft();

    /** Fills as many columns as {@code to} has. */
    void load(DistributedMatrix to);
}
