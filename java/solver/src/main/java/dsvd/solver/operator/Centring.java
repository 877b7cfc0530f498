package dsvd.solver.operator;

import dsvd.compute.Panel;
import org.jspecify.annotations.Nullable;

/** The means that sparse tiles still hold, taken off around the products so that the tiles stay sparse. */
public interface Centring {
    /** For tiles that need nothing. */
    Centring NONE = new Centring() {};

    /** Starts a product, and returns the X that the tiles are to multiply. */
    default @Nullable Panel begin(@Nullable Panel x, int columns) {
        return x;
    }

    /** Whether rows of A·X need neither {@link #correct} nor {@link #observe}, so that the fused product will do. */
    default boolean fused() {
        return true;
    }

    /** Corrects some rows of A·X. */
    default void correct(Panel y) {}

    /** Sees some rows of the Y in Aᵀ·Y. */
    default void observe(Panel y) {}

    /** Corrects this rank's part of the sum Aᵀ·Y. */
    default void finish(Panel z) {}
}
