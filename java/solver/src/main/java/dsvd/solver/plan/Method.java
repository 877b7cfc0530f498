package dsvd.solver.plan;

import java.util.Locale;

/** The ways to find the triplets. Checkpoints store the ordinal, so new ones go last. */
public enum Method {
    AUTO,
    LANCZOS,
    GRAM,
    RANDOMIZED,
    POWER;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
