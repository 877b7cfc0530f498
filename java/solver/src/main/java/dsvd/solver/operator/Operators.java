package dsvd.solver.operator;

import dsvd.compute.HostMatrix;
import dsvd.compute.Panel;
import dsvd.compute.Products;
import dsvd.solver.distributed.Algebra;
import dsvd.solver.distributed.RowDistribution;
import dsvd.solver.distributed.Workspace;
import dsvd.solver.plan.Plan;
import dsvd.solver.plan.Request;
import dsvd.solver.stream.BatchStream;
import dsvd.solver.stream.BatchStreamInputs;
import dsvd.solver.stream.ColumnRanges;
import dsvd.solver.transform.RunningFit;
import dsvd.solver.transform.TransformedMatrix;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Builds the products with A that a plan describes, each when a method first asks for it. */
public final class Operators {
    private final Request request;
    private final BatchStreamInputs inputs;
    private final Plan plan;
    private final Workspace workspace;
    private final Algebra algebra;
    private final RowDistribution longRows;
    private final Exchange exchange;
    private final BatchStream batches;
    private final @Nullable RunningFit fit;
    private final Sweep sweep;
    private final Operator operator;

    /** Loads the resident tiles. */
    public Operators(
            Request request,
            BatchStreamInputs inputs,
            Algebra algebra,
            RowDistribution longRows,
            TransformedMatrix matrix) {
        this.request = request;
        this.inputs = inputs;
        this.plan = inputs.plan();
        this.workspace = inputs.workspace();
        this.algebra = algebra;
        this.longRows = longRows;
        this.exchange = new Exchange(plan, workspace, algebra.collectives());
        this.fit = matrix.runningFit().orElse(null);
        this.batches = inputs.open(fit == null || !fit.provisional());
        this.sweep = sweep(
                request.transform().centers() && plan.work().sparse()
                        ? new Centring(plan, workspace, algebra, longRows, matrix)
                        : null);
        this.operator = summed(sweep);
    }

    /** The products with A itself. */
    public Operator operator() {
        return operator;
    }

    /** The pass that forms AᵀA whole, from batches of rows. */
    public GramPass gramPass() {
        CollinearSweep own = (CollinearSweep) sweep;
        // The fit of covariates comes off the whole sum, on any device.
        return gramPass(GramSum.of(
                plan,
                workspace,
                algebra,
                request.transform().regression().isEmpty()
                        ? own
                        : new CollinearSweep(batches, own.products(), null, own.staging())));
    }

    public LeanGram leanGram() {
        return new LeanGram(plan, workspace, algebra, ((CollinearSweep) sweep).products());
    }

    /** The same pass into a lean sum, and then the product with that. */
    public Operator form(LeanGram gram, GramPass.@Nullable Partial from, Consumer<Supplier<GramPass.Partial>> pause) {
        var _ = gramPass(gram).run(from, pause);
        gram.mirror();
        return summed(gram);
    }

    /** The product with a sum that every rank has on the host. */
    public Operator productWith(HostMatrix lower) {
        LeanGram gram = leanGram();
        gram.load(lower);
        gram.mirror();
        return summed(gram);
    }

    private GramPass gramPass(GramSum sum) {
        return new GramPass(
                sum, workspace.device(), algebra.collectives(), (CollinearSweep) sweep, inputs.groups(), longRows, fit);
    }

    /** Forms AᵀA in tiles over the ranks, and gives the product with it. */
    public Operator gramTiles() {
        GramTiles gram = new GramTiles(plan, workspace, algebra.collectives());
        workspace.device().allowReducedPrecision(true);
        if (sweep instanceof CollinearSweep rows) {
            gram.formFromRows(batches, rows.products());
        } else {
            gram.formFromColumns(batches);
        }
        workspace.device().allowReducedPrecision(false);
        return summed(gram);
    }

    private Operator summed(Sweep ofOneRank) {
        return new RankSum(
                workspace.device(), ofOneRank, exchange, plan.buffers().passColumns());
    }

    private Sweep sweep(@Nullable Centring centring) {
        Products products = workspace.device().products(plan.buffers().products(plan.work()));
        workspace.onClose(products::close);
        if (plan.tiles().sortedCopyBytes() > 0) {
            batches.resident().forEach(products::keep);
        }
        int columns = plan.buffers().passColumns();
        if (!request.orthogonal()) {
            return new CollinearSweep(
                    batches, products, centring, workspace.panel(plan.buffers().batchRows(), columns));
        }
        ColumnRanges ranges = new ColumnRanges(plan.work().shape().shortSide(), batches.size());
        Panel sum = workspace.panel(longRows.count(), columns);
        Panel term = workspace.panel(longRows.count(), columns);
        return new OrthogonalSweep(
                workspace.device(), batches, ranges, products, centring, sum, term, longRows.first());
    }
}
