package dsvd.solver.method;

/**
 * How a method ended.
 *
 * @param searched whether it went on long enough to have met any larger singular value
 * @param reason why it stopped, as a sentence
 */
public record Answer(Triplets triplets, boolean searched, String reason) {
    static final String CONVERGED = "Every triplet met the tolerance.";

    public boolean converged() {
        return searched && triplets.withinTolerance();
    }
}
