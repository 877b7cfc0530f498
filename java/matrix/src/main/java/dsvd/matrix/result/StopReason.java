package dsvd.matrix.result;

/** Why a method stopped. */
public enum StopReason {
    CONVERGED("Every triplet met the tolerance."),
    ITERATIONS_DONE("It ran its fixed number of iterations."),
    PASS_LIMIT("It reached the limit of --max-passes."),
    ROUNDING_FLOOR("Rounding error keeps the measured residuals above the tolerance."),
    EPSILON_MET("Every triplet met the test of --epsilon."),
    EPSILON_MISSED("Some triplets did not meet the test of --epsilon within the limit on iterations.");

    private final String sentence;

    StopReason(String sentence) {
        this.sentence = sentence;
    }

    /** The {@code stop_reason} of a summary. */
    public String sentence() {
        return sentence;
    }
}
