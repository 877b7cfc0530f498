package dsvd.steps.svd;

import dsvd.matrix.transform.TransformFlags;
import dsvd.steps.cli.HelpGroup;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options about rows that {@code svd} and {@code project} share, as a picocli mixin. */
@HelpGroup(HelpGroup.Title.TRANSFORMS)
final class RowOptions {
    @Option(
            names = "--keep-rows",
            paramLabel = "X",
            description =
                    "Keep only these rows. X is a boolean column of AnnData's obs or of the labels, a text file of labels, or a .npy file of booleans.")
    @Nullable
    String keepRows;

    @Option(names = "--min-genes", paramLabel = "N", description = "Leave out rows with fewer than N values above 0.")
    @Nullable
    String minGenes;

    @Option(names = "--max-genes", paramLabel = "N", description = "Leave out rows with more than N values above 0.")
    @Nullable
    String maxGenes;

    @Option(names = "--min-counts", paramLabel = "T", description = "Leave out rows whose total is under T.")
    @Nullable
    String minCounts;

    @Option(names = "--max-counts", paramLabel = "T", description = "Leave out rows whose total is above T.")
    @Nullable
    String maxCounts;

    @Option(
            names = "--max-share",
            paramLabel = "PATTERN=F",
            split = ",",
            description =
                    "Leave out rows with more than the share F of their total in the columns whose labels match, such as 'MT-*=0.15'.")
    List<String> maxShares = new ArrayList<>();

    @Option(
            names = "--covariates",
            paramLabel = "FILE",
            description =
                    "A text table with a header and a column of labels, whose other columns may be covariates or batches.")
    @Nullable
    String covariates;

    TransformFlags flags() {
        return new TransformFlags(Map.of())
                .with("keep-rows", keepRows)
                .with("min-genes", minGenes)
                .with("max-genes", maxGenes)
                .with("min-counts", minCounts)
                .with("max-counts", maxCounts)
                .with("max-share", maxShares.isEmpty() ? null : String.join(",", maxShares))
                .with("covariates", covariates);
    }
}
