package dsvd.solver.operator;

import dsvd.compute.Batch;
import dsvd.compute.HostMatrix;
import dsvd.compute.Products;
import dsvd.compute.SparseGram;
import dsvd.solver.distributed.Algebra;
import dsvd.solver.distributed.Workspace;
import dsvd.solver.plan.Plan;
import dsvd.solver.transform.RunningFit;

/** The running sum {@code Σ AᵢᵀAᵢ} over one rank's batches. Only its lower triangle counts. */
interface GramSum {
    static GramSum of(Plan plan, Workspace workspace, Algebra algebra, CollinearSweep sweep) {
        Products.Size size = plan.buffers().products(plan.work());
        if (plan.tiles().sparseGramBytes() == 0) {
            return new PanelGramSum(plan, workspace, algebra, sweep);
        }
        SparseGram gram = workspace.device().sparseGram(size);
        workspace.onClose(gram::close);
        Centring centring = sweep.centring();
        double[] means = centring == null ? new double[0] : centring.columnMeans();
        return new GramSum() {
            @Override
            public void startFrom(HostMatrix sum) {
                gram.startFrom(sum);
            }

            @Override
            public void add(Batch batch) {
                gram.add(batch, means);
            }

            @Override
            public HostMatrix value() {
                return gram.value();
            }
        };
    }

    /** Resumes from an earlier {@link #value}. */
    void startFrom(HostMatrix sum);

    void add(Batch batch);

    HostMatrix value();

    /** Corrects the whole sum, wherever it is: in {@code total}, which is the value over all ranks, or on the device. */
    default void correct(HostMatrix total, RunningFit.Correction correction) {
        for (int col = 0; col < total.cols(); col++) {
            correction.apply(total.values(), col * total.rows() + col, total.rows() - col, col, col, true);
        }
    }
}
