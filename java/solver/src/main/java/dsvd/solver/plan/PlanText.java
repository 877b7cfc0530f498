package dsvd.solver.plan;

import dsvd.matrix.runtime.ByteSize;
import java.util.LinkedHashMap;
import java.util.Map;

/** A plan as people and {@code summary.json} see it. Sizes are those of one rank. */
public final class PlanText {
    private PlanText() {}

    public static String line(Plan plan) {
        String tiles = plan.movedBytes() == 0
                ? "the matrix stays in memory"
                : ByteSize.format((double) plan.movedBytes()) + " of "
                        + ByteSize.format((double) plan.work().bytes()) + " streams in each pass";
        String block = plan.sizes().method() == Method.LANCZOS
                ? " with blocks of " + plan.sizes().block()
                : "";
        return plan.sizes().method() + block + "; " + tiles + "; at most "
                + ByteSize.format((double) plan.peak().hostBytes()) + " of memory";
    }

    public static Map<String, Object> keys(Plan plan) {
        Map<String, Object> keys = new LinkedHashMap<>();
        keys.put("method", plan.sizes().method().toString());
        keys.put("degree", plan.degree());
        keys.put("block", plan.sizes().block());
        keys.put("basis_columns", plan.sizes().basisColumns());
        keys.put("pass_columns", plan.buffers().passColumns());
        keys.put("gram_tasks", plan.sizes().gramTasks());
        keys.put("basis", plan.placements().basis().toString());
        keys.put("long_factor", plan.placements().longFactor().toString());
        keys.put("matrix_bytes", plan.work().bytes());
        keys.put("resident_bytes", plan.tiles().residentBytes());
        keys.put("host_cached_bytes", plan.tiles().pinnedHostBytes());
        keys.put("batch_bytes", plan.buffers().batchBytes());
        keys.put("streams", plan.buffers().streams());
        keys.put("buffer_bytes", plan.tiles().bufferBytes());
        keys.put("host_bytes", plan.peak().hostBytes());
        keys.put("device_bytes", plan.peak().deviceBytes());
        keys.put("bytes_read_per_pass", plan.diskBytes());
        keys.put("bytes_exchanged_per_pass", plan.exchangedBytes());
        return keys;
    }
}
