package dsvd.solver.checkpoint;

/** A wish, from another thread, that a run end. One that can save a checkpoint does so first. */
public final class StopRequest {
    private volatile boolean made;
    private volatile boolean saves;

    /** Returns whether the run will see to it. If not, it has nothing to save, and can be interrupted. */
    public boolean make() {
        made = true;
        return saves;
    }

    public boolean made() {
        return made;
    }

    /** Says whether the run is at a stage that it can save. */
    public void saveFirst(boolean possible) {
        saves = possible;
    }
}
