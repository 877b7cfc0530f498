package dsvd.steps.svd;

import dsvd.matrix.runtime.ByteSize;
import dsvd.solver.plan.CostModel;
import dsvd.solver.plan.Machine;
import dsvd.solver.plan.Plan;
import dsvd.solver.plan.PlanText;
import dsvd.solver.plan.Rates;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;

/** What {@code plan} prints. */
record PlanPage(CostModel model) {
    private static final int VERSION = 1;
    private static final String[] DEGREES = {
        "everything stays in the memory that computes", "a part comes from host memory", "a part comes from disk"
    };

    Map<String, Object> keys() {
        Plan plan = model.plan();
        Map<String, Object> keys = new LinkedHashMap<>();
        keys.put("format_version", VERSION);
        keys.put("ranks", plan.work().ranks());
        keys.put("batches", batches());
        keys.putAll(PlanText.keys(plan));
        keys.put("seconds_per_pass", model.passSeconds());
        return keys;
    }

    String text() {
        Plan plan = model.plan();
        Machine machine = model.machine();
        Rates rates = machine.rates();
        boolean gpu = !machine.sharesMemory();
        Map<String, String> lines = new LinkedHashMap<>();
        lines.put("method", plan.sizes().method() + ", " + plan.stepColumns() + " vectors a pass");
        lines.put("degree", plan.degree() + ": " + DEGREES[plan.degree()]);
        lines.put("ranks", plan.work().ranks() + (gpu ? ", one GPU each" : ", on CPUs"));
        lines.put(
                "matrix per rank",
                size(plan.work().bytes()) + ", of which " + size(plan.tiles().residentBytes()) + " resident"
                        + (gpu ? " and " + size(plan.tiles().pinnedHostBytes()) + " in pinned host memory" : ""));
        lines.put("batches", batches() + " of up to " + size(plan.buffers().batchBytes()));
        lines.put(
                "streams",
                plan.buffers().streams() + ", with " + size(plan.tiles().bufferBytes()) + " of buffers");
        lines.put(
                "basis",
                plan.sizes().basisColumns() + " vectors, "
                        + where(plan.placements().basis().toString(), gpu));
        lines.put("long factor", where(plan.placements().longFactor().toString(), gpu));
        lines.put("memory per rank", size(plan.peak().hostBytes()) + " of " + size(machine.hostMemory()));
        if (gpu) {
            lines.put(
                    "device memory per rank", size(plan.peak().deviceBytes()) + " of " + size(machine.deviceMemory()));
            lines.put("copied per pass", size(plan.movedBytes()) + " to each GPU");
        }
        lines.put("read per pass", size(plan.diskBytes()) + " from disk, by each rank");
        lines.put("exchanged per pass", size(plan.exchangedBytes()) + " by each rank");
        lines.put("time per pass", format("%.3g s (a projection, not a measurement)", model.passSeconds()));
        lines.put(
                "  arithmetic",
                format(
                        "%.3g s at %.0f GFLOP/s and %.0f GB/s",
                        model.computeSeconds(plan.stepColumns()), rates.flops() / 1e9, rates.memory() / 1e9));
        lines.put("  disk", part(model.diskSeconds(), rates.disk()));
        if (gpu) {
            lines.put("  bus", part(model.busSeconds(), rates.bus()));
        }
        lines.put("  network", part(model.networkSeconds(plan.stepColumns()), rates.network()));
        StringBuilder text = new StringBuilder();
        lines.forEach((name, value) -> text.append(format("%-24s%s%n", name, value)));
        return text.toString();
    }

    private long batches() {
        Plan plan = model.plan();
        Integer asked = model.request().queue().batches();
        long byRows = Math.ceilDiv(plan.work().rows(), plan.buffers().batchRows());
        return asked != null
                ? asked
                : Math.max(
                        byRows, Math.ceilDiv(plan.work().bytes(), plan.buffers().batchBytes()));
    }

    private static String where(String place, boolean gpu) {
        return place.equals("device") && !gpu ? "in memory" : "on the " + place;
    }

    private static String part(double seconds, double rate) {
        return format("%.3g s at %.3g GB/s", seconds, rate / 1e9);
    }

    private static String size(long bytes) {
        return ByteSize.format((double) bytes);
    }

    @SuppressWarnings("AnnotateFormatMethod")
    private static String format(String pattern, Object... values) {
        return String.format(Locale.ROOT, pattern, values);
    }
}
