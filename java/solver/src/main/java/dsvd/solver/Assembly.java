package dsvd.solver;

import dsvd.compute.Panel;
import dsvd.compute.Products;
import dsvd.matrix.Layout;
import dsvd.solver.checkpoint.Checkpoints;
import dsvd.solver.checkpoint.Numbers;
import dsvd.solver.method.Answer;
import dsvd.solver.method.Closing;
import dsvd.solver.method.Gram;
import dsvd.solver.method.Lanczos;
import dsvd.solver.method.Monitor;
import dsvd.solver.method.Power;
import dsvd.solver.method.Problem;
import dsvd.solver.method.Randomized;
import dsvd.solver.operator.Centring;
import dsvd.solver.operator.CollinearSweep;
import dsvd.solver.operator.ColumnCentring;
import dsvd.solver.operator.Exchange;
import dsvd.solver.operator.GramPass;
import dsvd.solver.operator.GramTiles;
import dsvd.solver.operator.Operator;
import dsvd.solver.operator.OrthogonalSweep;
import dsvd.solver.operator.RankSum;
import dsvd.solver.operator.RowCentring;
import dsvd.solver.operator.Sweep;
import dsvd.solver.plan.CostModel;
import dsvd.solver.plan.Machine;
import dsvd.solver.plan.Plan;
import dsvd.solver.plan.Request;
import dsvd.solver.plan.Scheme;
import dsvd.solver.standard.Preparation;
import dsvd.solver.stream.BatchStream;
import dsvd.solver.stream.ColumnRanges;
import dsvd.solver.stream.Feed;
import dsvd.solver.tall.Algebra;
import dsvd.solver.tall.Rows;
import dsvd.solver.tall.Team;
import dsvd.solver.tall.Transfer;
import dsvd.solver.tall.Windows;
import dsvd.solver.tall.Workspace;
import org.jspecify.annotations.Nullable;

/** Builds what a plan describes: it makes every allocation that the plan counts, the operator and the method. */
final class Assembly {
    private final Request request;
    private final Feed feed;
    private final Plan plan;
    private final Workspace workspace;
    private final Preparation prepared;
    private final Rows longRows;
    private final Windows windows;
    private final Algebra algebra;
    private final Transfer transfer;
    private final Monitor monitor;
    private final Exchange exchange;

    Assembly(Request request, Feed feed, Preparation prepared, Rows longRows, Team team, Checkpoints checkpoints) {
        this.request = request;
        this.feed = feed;
        this.plan = feed.plan();
        this.workspace = feed.workspace();
        this.prepared = prepared;
        this.longRows = longRows;
        this.windows = Windows.allocate(workspace, plan.buffers().windowBytes());
        this.algebra = new Algebra(windows, team);
        this.transfer = new Transfer(windows, team);
        this.monitor = new Monitor(plan.scheme(), feed.meter(), feed.progress(), checkpoints, transfer);
        this.exchange = new Exchange(plan, workspace, team);
    }

    Transfer transfer() {
        return transfer;
    }

    Monitor monitor() {
        return monitor;
    }

    Answer solve(Machine machine, @Nullable Numbers saved) {
        Scheme scheme = plan.scheme();
        BatchStream batches = feed.open();
        Sweep sweep = sweep(batches);
        Operator operator = summed(sweep);
        Rows shortRows = Rows.even(plan.work().layout().width(), algebra.team());
        Problem problem = new Problem(
                request,
                operator,
                algebra,
                monitor,
                windows.tall(shortRows, scheme.basisColumns(), plan.basis()),
                prepared.norm() * prepared.factor());
        Closing closing = new Closing(
                problem,
                windows.tall(longRows, scheme.closingColumns(), plan.longFactor()),
                windows.tall(shortRows, scheme.closingColumns(), plan.products()));
        if (saved != null) {
            problem.resume(saved);
        }
        return switch (scheme.method()) {
            case RANDOMIZED -> new Randomized(problem, closing, scheme.block()).solve(saved);
            case POWER ->
                new Power(problem, closing, scheme.gramGrid() == 0 ? operator : gramTiles(batches)).solve(saved);
            case AUTO, LANCZOS, GRAM -> {
                double stepSeconds = new CostModel(request, machine, plan).stepSeconds();
                Lanczos lanczos = new Lanczos(problem, closing, scheme.block(), stepSeconds);
                if (scheme.gramGrid() > 0 && sweep instanceof CollinearSweep collinear) {
                    GramPass pass = new GramPass(plan, workspace, algebra, collinear, feed.groups(), longRows);
                    yield new Gram(problem, closing, pass, lanczos).solve(saved);
                }
                yield lanczos.solve(saved);
            }
        };
    }

    private Operator summed(Sweep sweep) {
        return new RankSum(workspace.device(), sweep, exchange, plan.buffers().passColumns());
    }

    private Sweep sweep(BatchStream batches) {
        Products products = workspace.device().products(plan.buffers().products(plan.work()));
        workspace.onClose(products::close);
        if (plan.keptBytes() > 0) {
            batches.run((batch, _) -> products.keep(batch));
        }
        int columns = plan.buffers().passColumns();
        if (!request.orthogonal()) {
            Panel staging = workspace.panel(plan.buffers().batchRows(), columns);
            return new CollinearSweep(batches, products, centring(), staging, feed.meter());
        }
        return new OrthogonalSweep(
                workspace.device(),
                batches,
                new ColumnRanges(plan.work().layout().width(), batches.size()),
                products,
                centring(),
                workspace.panel(longRows.count(), columns),
                workspace.panel(longRows.count(), columns),
                feed.meter());
    }

    private Centring centring() {
        if (!request.center() || !plan.work().sparse()) {
            return Centring.NONE;
        }
        Layout layout = plan.work().layout();
        if (layout.transposed()) {
            Panel centred = workspace.panel(layout.width(), plan.buffers().passColumns());
            return new RowCentring(workspace.device(), column(layout.width(), (_, _) -> 1), centred);
        }
        return new ColumnCentring(
                workspace.device(),
                column(layout.width(), (row, _) -> prepared.meanLeft((int) row)),
                column(plan.buffers().batchRows(), (_, _) -> 1));
    }

    private Panel column(long rows, Algebra.Entries entries) {
        Panel column = workspace.panel(rows, 1);
        algebra.fill(column, entries);
        return column;
    }

    private Operator gramTiles(BatchStream batches) {
        GramTiles gram = new GramTiles(plan, workspace, algebra.team());
        if (request.orthogonal()) {
            gram.formFromColumns(batches, feed.meter());
        } else {
            gram.formFromRows(batches, feed.meter());
        }
        return summed(gram);
    }
}
