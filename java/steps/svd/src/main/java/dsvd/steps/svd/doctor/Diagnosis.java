package dsvd.steps.svd.doctor;

import dsvd.matrix.file.Json;
import dsvd.matrix.runtime.Figures;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * What {@code dsvd doctor} has found.
 *
 * @param ranks only the one that speaks, where a fault kept the ranks from telling each other
 * @param rates absent where a fault came first
 */
public record Diagnosis(
        int formatVersion,
        String version,
        boolean passed,
        List<RankFacts> ranks,
        @Nullable Speeds rates,
        List<Solve> solves) {
    static final int VERSION = 1;

    /** What one rank has, and what is wrong there. Each fault names its cure. */
    public record RankFacts(int rank, Map<String, String> facts, List<String> faults) {}

    /**
     * The rates of the slowest rank while all are at work, in the units of the options of {@code plan}.
     *
     * @param device {@code cpu} or {@code gpu}
     * @param testDouble whether they are those of the CUDA test double, which say nothing of a GPU
     * @param busBandwidth absent on the CPU
     * @param networkBandwidth absent for one rank
     */
    public record Speeds(
            String device,
            boolean testDouble,
            double gflops,
            double memoryBandwidth,
            @Nullable Double busBandwidth,
            double diskBandwidth,
            @Nullable Double networkBandwidth) {}

    /** One planted problem, with the checks of {@code dsvd validate} that it has failed. */
    public record Solve(String problem, String method, long passes, List<String> failures) {}

    public static Diagnosis read(Path file) {
        return Json.read(file, Diagnosis.class, VERSION);
    }

    String text() {
        StringBuilder text = new StringBuilder("dsvd " + version + "\n");
        BiConsumer<String, String> line =
                (name, value) -> text.append(String.format(Locale.ROOT, "  %-18s%s\n", name, value));
        for (RankFacts rank : ranks) {
            text.append("rank ").append(rank.rank).append('\n');
            rank.facts.forEach(line);
            rank.faults.forEach(fault -> line.accept("FAULT", fault));
        }
        if (rates != null) {
            text.append(
                    rates.testDouble
                            ? "rates of the CUDA test double, which say nothing of a GPU\n"
                            : "rates of the slowest rank\n");
            line.accept("float32 gemm", Figures.of(rates.gflops, 3) + " GFLOP/s");
            line.accept("memory", bandwidth(rates.memoryBandwidth));
            line.accept("bus", bandwidth(rates.busBandwidth));
            line.accept("disk", bandwidth(rates.diskBandwidth));
            line.accept("all-reduce", bandwidth(rates.networkBandwidth));
        }
        text.append(solves.isEmpty() ? "" : "planted problems\n");
        for (Solve solve : solves) {
            String verdict = solve.failures.isEmpty()
                    ? "valid"
                    : "FAILED. " + String.join(" ", solve.failures) + " Please report this, with --json.";
            line.accept(solve.problem, solve.method + ", " + solve.passes + " passes: " + verdict);
        }
        return text.append(passed ? "All is well.\n" : "Not all is well: see above.\n")
                .toString();
    }

    private static String bandwidth(@Nullable Double rate) {
        return rate == null ? "not used" : Figures.of(rate, 3) + " GB/s";
    }
}
