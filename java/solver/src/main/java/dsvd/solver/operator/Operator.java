package dsvd.solver.operator;

import dsvd.solver.tall.Tall;

/**
 * The tall form A, as methods see it. X and Z are as long as its short side, and Y as its long side. All three have as
 * many columns, and do not overlap.
 */
public interface Operator {
    /** {@code Z = Aᵀ(A·X)}, at the reduced precision that the user may have opted in to. */
    void normal(Tall x, Tall z);

    /** {@code Y = A·X} and {@code Z = Aᵀ·Y}, at full precision. */
    void both(Tall x, Tall y, Tall z);

    /** {@code Z = Aᵀ·Y}, at full precision. */
    void transposed(Tall y, Tall z);

    /** The passes that {@link #normal} or {@link #both} takes for so many columns. */
    long passesFor(int columns);
}
