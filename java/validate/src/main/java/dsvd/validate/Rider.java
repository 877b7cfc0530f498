package dsvd.validate;

/** A few more vectors for the pass of the residuals, which would otherwise take a pass of their own. */
interface Rider {
    int vectors();

    /** Makes X {@code others} vectors, which the caller fills, and then its own. */
    void startAfter(int others);

    /** Takes over once a pass has multiplied its vectors, which are the last of X. */
    void completeStep();
}
