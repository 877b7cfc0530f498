package dsvd.validate;

import dsvd.matrix.Npy;
import dsvd.matrix.result.Recurrence;
import dsvd.matrix.result.SearchRecord;
import dsvd.matrix.result.Summary;
import dsvd.matrix.result.Validation;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Figures;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Precision;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/**
 * Confirms the solver's {@link SearchRecord}, by Freivalds' test: its probe is multiplied once more, here, and must give the
 * product that the solver got. Whatever is wrong with a record only sets it aside, so no result fails by it.
 */
final class RecordCheck implements Rider {
    /** How far the probe's squared norm may be above the number of blocks in it, and the square of that below. */
    private static final double SPREAD = 4;

    /** The probe may lie along Q by so many ε. Along a vector that the search did not leave out it has about 1 / √n. */
    private static final double OVERLAP = 1000;

    private final StoredResult result;
    private final SearchRecord record;
    private final StripProducts products;
    private final Projector projector;
    private final FactorReader probe;
    private final Ranks ranks;
    /** In the units of T. */
    private final double threshold;

    private boolean multiplied;
    private double squaredNorm;
    private double quotient;
    private double overlap;
    private double error;

    /** The caller closes the reader of the probe. */
    RecordCheck(
            StoredResult result,
            SearchRecord record,
            StripProducts products,
            Projector projector,
            FactorReader probe,
            Ranks ranks) {
        this.result = result;
        this.record = record;
        this.products = products;
        this.projector = projector;
        this.probe = probe;
        this.ranks = ranks;
        this.threshold = record.threshold() * result.unit();
    }

    /** The record in a result, if it is whole and was made for its factors. All ranks call this together. */
    static Optional<SearchRecord> read(StoredResult result, Ranks ranks, Progress progress) {
        Path folder = result.folder();
        Summary summary = result.summary();
        Optional<SearchRecord> record = Optional.empty();
        if (summary.files().contains(SearchRecord.FILE) || Files.exists(folder.resolve(SearchRecord.FILE))) {
            try (Npy probe = Npy.open(folder.resolve(SearchRecord.PROBE_FILE))) {
                SearchRecord found = SearchRecord.read(folder);
                String fingerprint = summary.matrix().inputChecksum();
                // One rank is enough to read the factor for its checksum.
                if (probe.rows() == (result.transposed() ? summary.rows() : summary.cols())
                        && probe.cols() == 2
                        && isWellFormed(found)
                        && (ranks.rank() > 0 || found.equals(found.sealed(folder, result.transposed(), fingerprint)))) {
                    record = Optional.of(found);
                } else {
                    setAside("it is damaged, or was made for other factors", progress);
                }
            } catch (Failure _) {
                setAside("it cannot be read", progress);
            }
        }
        return ranks.any(record.isEmpty()) ? Optional.empty() : record;
    }

    private static boolean isWellFormed(SearchRecord record) {
        SearchRecord.Steps steps = record.lanczos();
        return record.threshold() > 0
                && (steps == null
                        || (steps.block() >= 1
                                && steps.spare() >= 0
                                && !steps.alphas().isEmpty()
                                && steps.alphas().size() == steps.betas().size()));
    }

    private static void setAside(String why, Progress progress) {
        progress.note("the solver's record of its search is set aside: " + why);
    }

    @Override
    public int vectors() {
        return 1;
    }

    @Override
    public void startAfter(int others) {
        products.reshape(others + 1);
        Multivector x = products.x();
        probe.forEach(0, probe.rows(), Strip.MAX_ROWS, (_, first, rows) -> {
            for (int r = 0; r < rows.rows(); r++) {
                x.set(first + r, others, rows.get(r, 0));
            }
        });
    }

    @Override
    public void completeStep() {
        products.keepLast(1);
        Multivector x = products.x();
        Multivector z = products.z();
        squaredNorm = x.dot(x);
        quotient = x.dot(z) / squaredNorm;
        overlap = projector.overlap(x) / Math.sqrt(squaredNorm);
        probe.forEach(0, probe.rows(), Strip.MAX_ROWS, (_, first, rows) -> {
            for (int r = 0; r < rows.rows(); r++) {
                z.set(first + r, z.get(first + r) / threshold / threshold - rows.get(r, 1));
            }
        });
        error = Math.sqrt(z.dot(z) / squaredNorm);
        if (error > allowedError()) {
            // The rounding of the large triplets lies along Q, where it does no harm.
            error = projector.deflate(z, 0.1) / Math.sqrt(squaredNorm);
        }
        multiplied = true;
    }

    /** Relative to the square of the threshold: a sixteenth of the margin that this has at the default tolerance. */
    private double allowedError() {
        Precision precision = result.summary().precision();
        double last = result.sigma(result.k() - 1);
        double allowed = Summary.allowedResidual(
                last,
                result.sigma(0),
                Math.min(result.summary().settings().tol(), precision.defaultTolerance()),
                precision);
        return allowed / threshold * ((last + allowed) / threshold) / 4;
    }

    /**
     * What the record shows, or nothing if {@code validate} has to search by itself. All ranks call this together.
     *
     * @param limit the square of the value above which one counts as missed
     * @param wantedSteps those that the user has asked for, or 0
     */
    Optional<Validation.Probe> conclude(double limit, boolean sameMatrix, int wantedSteps, Progress progress) {
        if (!multiplied) {
            startAfter(0);
            products.z().zeroed();
            products.pass("the record of the search", StoredTransform.Checks.NONE, (_, _, _) -> {});
            completeStep();
        }
        SearchRecord.Steps steps = record.lanczos();
        Recurrence recurrence = steps == null ? null : steps.recurrence(probe.rows() - result.k());
        // With spare vectors the recurrence is that of a Schur complement at the threshold, and says nothing under it.
        double bound =
                steps == null || recurrence == null ? 1 : Math.max(steps.spare() > 0 ? 1 : 0, recurrence.upperBound());
        double upper = threshold * Math.sqrt(bound + allowedError());
        boolean conclusive = upper * upper <= limit;
        double blocks = steps == null ? 1 : steps.alphas().size() + Math.min(1, steps.spare());
        String doubt = null;
        if (!sameMatrix) {
            doubt = "it was made from another copy of the matrix, or from another matrix";
        } else if (!(overlap <= OVERLAP * result.summary().precision().epsilon())) {
            doubt = "it was made for other factors";
        } else if (!(error <= allowedError())) {
            doubt = "its products are off by " + Figures.of(error, 2) + ", where " + Figures.of(allowedError(), 2)
                    + " is allowed";
        } else if (!(squaredNorm <= SPREAD * blocks && squaredNorm >= blocks / SPREAD / SPREAD)) {
            doubt = "its vectors do not have the length that it claims";
        } else if (!conclusive
                && (recurrence == null
                        || recurrence.settles(1)
                        || recurrence.steps() < Math.max(Recurrence.LEAST_STEPS, wantedSteps))) {
            doubt = "it does not go far enough";
        }
        if (ranks.broadcastFromRoot(doubt != null)) {
            setAside(String.valueOf(doubt), progress);
            return Optional.empty();
        }
        double lower = Math.max(record.largestFound() * result.unit(), Math.sqrt(Math.max(0, quotient)));
        return Optional.of(new Validation.Probe(
                result.plain(Math.sqrt(limit)),
                result.plain(Math.min(lower, Math.min(upper, Math.sqrt(limit)))),
                result.plain(upper),
                Recurrence.CONFIDENCE,
                conclusive,
                Math.toIntExact(record.passes()),
                Validation.Probe.BY_SOLVER));
    }
}
