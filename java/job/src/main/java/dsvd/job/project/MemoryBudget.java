package dsvd.job.project;

import dsvd.formats.result.FactorTables;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Host;

/** What is left of {@code --memory} once the rows are read. */
final class MemoryBudget {
    static final long FIXED_BYTES = Host.RUNTIME_BYTES + FactorTables.MEMORY_BYTES;

    private final long budget;
    private long used = FIXED_BYTES;
    private long peak = used;

    MemoryBudget(long budget) {
        this.budget = budget;
    }

    /** Counts what is held already. The next work that takes more is refused if this was too much. */
    void hold(long bytes) {
        used += bytes;
    }

    long used() {
        return used;
    }

    /** The most that has been counted at once. */
    long peak() {
        return peak;
    }

    long left() {
        return budget - used;
    }

    /** Counts {@code bytes} as held for {@code work}, or gives them back if they are negative. */
    void take(String work, long bytes) {
        used += bytes;
        peak = Math.max(peak, used);
        if (bytes > 0 && used > budget) {
            throw Failure.tooLittleMemory(work, budget, used);
        }
    }
}
