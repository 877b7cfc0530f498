package dsvd.steps.svd;

import dsvd.compute.Footprint;
import dsvd.compute.cpu.CpuDevice;
import dsvd.compute.mpi.MpiCommunicator;
import dsvd.cuda.CudaFootprint;
import dsvd.cuda.NcclCommunicator;
import dsvd.matrix.MissingRule;
import dsvd.matrix.file.Json;
import dsvd.matrix.option.Flag;
import dsvd.matrix.option.Flags;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.transform.TransformFlags;
import dsvd.matrix.transform.TransformOptions;
import dsvd.solver.plan.CostModel;
import dsvd.solver.plan.Machine;
import dsvd.solver.plan.Plan;
import dsvd.solver.plan.Rates;
import dsvd.solver.plan.Request;
import dsvd.solver.plan.RequestFlags;
import dsvd.solver.plan.Workload;
import dsvd.solver.planner.Forecast;
import dsvd.solver.planner.Planner;
import dsvd.steps.cli.FlagCommand;
import dsvd.steps.cli.ResourceOptions;
import dsvd.steps.cli.SizeConverter;
import java.io.PrintWriter;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(description = "Shows the memory plan for a shape and a cluster, and the time of a pass. It needs no data.")
final class PlanCommand extends FlagCommand {
    private static final int MAX_RANKS = 1 << 20;

    @Option(names = "--rows", required = true, paramLabel = "M", description = "The rows of the matrix.")
    long rows;

    @Option(names = "--cols", required = true, paramLabel = "N", description = "Its columns.")
    long cols;

    @Option(names = "--density", paramLabel = "D", description = "The share of non-zeros. Default: a dense matrix.")
    @Nullable
    Double density;

    @Option(names = "--precision", paramLabel = "TYPE", description = "float32 or float64. Default: float64.")
    Precision precision = Precision.FLOAT64;

    @Option(names = "--ranks", paramLabel = "N", description = "The number of ranks. Default: 1.")
    int ranks = 1;

    @Option(
            names = "--device-memory",
            paramLabel = "SIZE",
            converter = SizeConverter.class,
            description = "The memory of each rank's GPU. Default: no GPU.")
    @Nullable
    Long deviceMemory;

    @Option(names = "--json", description = "Print the plan as JSON.")
    boolean json;

    @Mixin
    ResourceOptions resources;

    @Mixin
    RateOptions rates;

    @Override
    public List<Flag<?>> flags() {
        return Flag.joined(RequestFlags.ALL, TransformFlags.ALL);
    }

    @Override
    public Integer call() {
        if (density != null && (density.isNaN() || density <= 0 || density > 1)) {
            throw Failure.badInput("--density is " + density + ". It must be above 0 and at most 1.");
        }
        if (ranks < 1 || ranks > MAX_RANKS) {
            throw Failure.badInput("--ranks is " + ranks + ". It must be from 1 to " + MAX_RANKS + ".");
        }
        MatrixShape shape = new MatrixShape(rows, cols, density == null ? Storage.DENSE : Storage.SPARSE, precision);
        Flags flags = given();
        Request request = RequestFlags.request(flags, shape, new TransformOptions(flags).transform(MissingRule.ERROR));
        int threads = resources.threads();
        long reserved =
                ranks == 1 ? 0 : deviceMemory == null ? MpiCommunicator.HOST_BYTES : NcclCommunicator.HOST_BYTES;
        Workload work = Forecast.workload(shape, density == null ? 1 : density, request, ranks, threads, reserved);
        Footprint footprint = deviceMemory == null ? CpuDevice.footprint(threads) : CudaFootprint.within(deviceMemory);
        Rates assumed = deviceMemory == null ? Rates.cpu(threads) : Rates.gpu();
        long device = deviceMemory == null ? 0 : deviceMemory;
        // The plan is the one that svd would make, which does not know the rates. Only the estimate uses them.
        long memory = resources.memory();
        Rates rated = rates.over(assumed, deviceMemory == null ? "cpu" : "gpu", resources.progress());
        Plan plan = Planner.plan(request, work, new Machine(footprint, memory, device, assumed, threads), null);
        PlanPage page =
                new PlanPage(new CostModel(request, new Machine(footprint, memory, device, rated, threads), plan));
        PrintWriter out = command.commandLine().getOut();
        out.print(json ? Json.text(page.keys()) : page.text());
        out.flush();
        return 0;
    }
}
