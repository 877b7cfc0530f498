package dsvd.steps.validate;

import dsvd.matrix.Host;
import dsvd.matrix.Manifest;
import dsvd.matrix.Progress;
import dsvd.matrix.Shard;
import dsvd.matrix.Shards;
import dsvd.matrix.Storage;
import dsvd.matrix.Summary;
import dsvd.matrix.TileSource;
import dsvd.matrix.Validation;
import dsvd.matrix.Validation.Check;
import dsvd.steps.cli.Step;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One validation, from the first pass to the verdict. */
final class Validator {
    /** The entries that the probe may visit when more than its least passes are needed: some seconds of work. */
    private static final double PROBE_ENTRIES = 4e9;

    private static final int LEAST_PROBE_PASSES = 60;
    private static final int MOST_PROBE_PASSES = 1000;

    private final long start = System.nanoTime();
    private final Shards shards;
    private final Manifest manifest;
    private final Claim claim;
    private final Summary summary;
    private final Progress progress;
    private final List<Check> checks = new ArrayList<>();

    Validator(Shards shards, Claim claim, Progress progress) {
        this.shards = shards;
        this.manifest = shards.manifest();
        this.claim = claim;
        this.summary = claim.summary();
        this.progress = progress;
    }

    Validation run(long memory, int threads, @Nullable Integer probePasses) {
        checks.add(shape());
        if (!checks.getFirst().passed()) {
            return verdict(null, null, 0);
        }
        TileSource source = shards.all();
        Budget budget = Budget.of(manifest, source.tiles(), claim, memory, threads);
        int width = manifest.layout().width();
        try (Sweep sweep = new Sweep(source, budget.workers(), progress);
                Standardisation standardisation = new Standardisation(claim, budget.workers());
                FactorReader p = new FactorReader(claim.longFactor(), budget.workers());
                FactorReader q = new FactorReader(claim.shortFactor(), budget.workers())) {
            ColumnCheck columns = new ColumnCheck(claim, standardisation, budget.columnWorkers());
            if (claim.standardised()) {
                checks.add(columns.run(sweep));
            }
            Gram gram = Gram.of(claim, p, q);
            boolean dense = manifest.storage() == Storage.DENSE;
            Products products = new Products(sweep, standardisation, dense, summary.center(), width, budget);
            Residuals residuals = new Residuals(claim, products, p, q, budget.group());
            double squaredNorm = claim.standardised() ? columns.squaredNorm() : residuals.storedSquares();
            Findings findings = new Findings(claim, manifest, residuals, gram, squaredNorm);
            checks.addAll(List.of(findings.residuals(), findings.orthonormality(), findings.order()));
            // Deflating by vectors that are not singular vectors would prove nothing.
            boolean probing =
                    summary.converged() && claim.k() < width && checks.stream().allMatch(Check::passed);
            checks.add(findings.reportedFigures());
            if (!summary.converged() && !summary.ownStoppingRule()) {
                checks.add(new Check("converged", false, true, "The run did not converge. " + summary.stopReason()));
            }
            if (findings.hasPlantedSpectrum()) {
                checks.add(findings.plantedSpectrum());
            }
            Validation.Probe probe = null;
            if (probing) {
                int most = probePasses != null ? probePasses : defaultProbePasses(findings);
                probe = new Probe(claim, products, q).run(residuals, most);
                checks.add(findings.missedValue(probe));
            }
            return verdict(findings.measured(), probe, sweep.passes());
        }
    }

    private Check shape() {
        String matrix = manifest.rows() + " x " + manifest.cols();
        if (summary.rows() != manifest.rows() || summary.cols() != manifest.cols()) {
            String claimed = summary.rows() + " x " + summary.cols();
            return new Check(
                    "shape", false, true, "The result is of a " + claimed + " matrix; this one is " + matrix + ".");
        }
        boolean same = summary.inputChecksum().equals(manifest.checksum());
        return new Check(
                "shape",
                true,
                true,
                "The result fits the " + matrix + " matrix" + (same ? "." : ", but was computed from other shards."));
    }

    private int defaultProbePasses(Findings findings) {
        double entries = manifest.shards().stream().mapToDouble(Shard::entries).sum()
                + manifest.layout().length()
                + 2.0 * manifest.layout().width() * claim.k();
        int least = findings.settledByPlantedSpectrum() ? 1 : LEAST_PROBE_PASSES;
        return Math.clamp((long) (PROBE_ENTRIES / entries), least, MOST_PROBE_PASSES);
    }

    private Validation verdict(Validation.@Nullable Measured measured, Validation.@Nullable Probe probe, int passes) {
        return new Validation(
                Validation.VERSION,
                checks.stream().allMatch(check -> check.passed() || !check.required()),
                List.copyOf(checks),
                measured,
                probe,
                passes,
                (System.nanoTime() - start) / 1e9,
                Host.peakMemory(),
                Step.version(),
                manifest.checksum(),
                Validation.checksumOf(claim.folder()));
    }
}
