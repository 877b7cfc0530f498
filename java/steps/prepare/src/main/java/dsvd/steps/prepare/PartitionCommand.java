package dsvd.steps.prepare;

import dsvd.formats.Inputs;
import dsvd.formats.ReadFlags;
import dsvd.formats.ReadOptions;
import dsvd.formats.source.Sources;
import dsvd.matrix.option.Flag;
import dsvd.steps.cli.FlagCommand;
import dsvd.steps.cli.ResourceOptions;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        description = "Reads a matrix into shards, within a memory budget, and says what it understood.",
        footer = {
            "",
            "Formats, told by content and name: Matrix Market, Harwell-Boeing, LIBSVM, CSV and TSV, NumPy .npy and"
                    + " .npz, Parquet, Arrow, HDF5, AnnData, NetCDF, Zarr, MATLAB and 10x Genomics folders."
                    + " Text may be in gz, bz2 or zstd.",
            "",
            "Example: dsvd partition counts.mtx.gz --transpose --memory 2GB --out shards"
        })
final class PartitionCommand extends FlagCommand {
    @Parameters(
            paramLabel = "FILE",
            arity = "1..*",
            description = "The matrix: a file, a folder of parts, or several array files.")
    List<Path> inputs = List.of();

    @Option(names = "--out", required = true, paramLabel = "SHARDS", description = "The folder to write.")
    Path out;

    @Mixin
    ResourceOptions resources;

    @Override
    public List<Flag<?>> flags() {
        return ReadFlags.ALL;
    }

    @Override
    public Integer call() {
        Sources.partition(
                Inputs.of(inputs),
                out,
                ReadOptions.of(given(), resources.memory(), resources.threads()),
                resources.progress());
        return 0;
    }
}
