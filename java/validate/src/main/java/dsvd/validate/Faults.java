package dsvd.validate;

import dsvd.matrix.runtime.Figures;
import dsvd.matrix.runtime.Ranks;
import java.util.Optional;

/** The sentences that several checks give for a fault. */
final class Faults {
    private Faults() {}

    /** This rank's fault, or else that another has found {@code what}. All ranks call this together. */
    static Optional<String> ofAnyRank(Ranks ranks, Optional<String> own, String what) {
        boolean elsewhere = ranks.any(own.isPresent()) && own.isEmpty();
        return elsewhere ? Optional.of("Another rank has found " + what + ".") : own;
    }

    /** A stored parameter that is not what its {@code source} gives. */
    static String inColumn(String file, int column, double stored, String source, double measured, int digits) {
        return file + " holds " + Figures.of(stored, digits) + " for column " + (column + 1) + ", and " + source
                + " gives " + Figures.of(measured, digits) + ".";
    }
}
