package dsvd.steps.svd;

import dsvd.matrix.MissingRule;
import dsvd.matrix.transform.TransformFlags;
import dsvd.steps.cli.HelpGroup;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What is done to the matrix before it is decomposed, as a picocli mixin. */
@HelpGroup(HelpGroup.Title.TRANSFORMS)
final class TransformOptions {
    @Option(
            names = "--feature-type",
            paramLabel = "NAME",
            description = "Keep only the features of this type in a 10x or AnnData file, such as \"Gene Expression\".")
    @Nullable
    String featureType;

    @Option(
            names = "--select",
            paramLabel = "RANGES",
            description =
                    "Keep only these ranges of coordinates, such as lat=-30:60,lon=120:290,time=1980:2009. Longitudes wrap.")
    @Nullable
    String select;

    @Mixin
    RowOptions rowOptions;

    @Option(
            names = "--min-cells",
            paramLabel = "N",
            description = "Leave out columns with fewer than N values above 0 in the rows that are kept.")
    @Nullable
    String minCells;

    @Option(
            names = "--genotypes",
            description = "Standardise the genotypes of a PLINK .bed file, as plink2 --pca does.")
    boolean genotypes;

    @Option(
            names = "--maf",
            paramLabel = "F",
            description = "Leave out variants whose minor allele frequency is under F.")
    @Nullable
    String maf;

    @Option(
            names = "--autosomes",
            paramLabel = "N",
            description =
                    "The autosomes of the species, as for plink2 --chr-set: 29 for cattle. Default: the 22 of humans.")
    @Nullable
    String autosomes;

    @Option(
            names = "--normalize",
            paramLabel = "NORM",
            description = "Scale each row: total=T to the sum T, total to the median of the sums, l2 to unit length.")
    @Nullable
    String normalize;

    @Option(names = "--log1p", description = "Take log(1 + x) of each value.")
    boolean log1p;

    @Option(
            names = "--tfidf",
            description = "Weigh columns by their smoothed inverse document frequency, and scale rows to unit length.")
    boolean tfidf;

    @Option(
            names = "--keep-columns",
            paramLabel = "X",
            description =
                    "Keep only these columns: a boolean column of var, such as highly_variable, or as for --keep-rows.")
    @Nullable
    String keepColumns;

    @Option(
            names = "--top-variable",
            paramLabel = "N",
            description = "Keep the N most variable genes, as scanpy's highly_variable_genes does.")
    @Nullable
    String topVariable;

    @Option(
            names = "--batch",
            paramLabel = "LABEL",
            description = "Choose them within each level of this label or column of obs, such as file.")
    @Nullable
    String batch;

    @Option(
            names = "--regress-out",
            paramLabel = "NAME",
            split = ",",
            description =
                    "Remove these covariates by least squares: labels, columns of obs or of --covariates, or total_counts. Text, and factor(NAME), is categorical.")
    List<String> regressOut = new ArrayList<>();

    @Option(
            names = "--anomalies",
            paramLabel = "PERIOD",
            description = "Remove the mean of each month or day of the year: month or day.")
    @Nullable
    String anomalies;

    @Option(names = "--detrend", description = "Remove each column's linear trend in time.")
    boolean detrend;

    @Option(names = "--center", description = "Subtract each column's mean, as PCA does. Sparse stays sparse.")
    boolean center;

    @Option(names = "--scale", description = "Divide each column by its sample standard deviation.")
    boolean scale;

    @Option(
            names = "--clip",
            paramLabel = "C",
            description = "Clip the standardised values to -C and C, and centre them again.")
    @Nullable
    String clip;

    @Option(
            names = "--column-weights",
            paramLabel = "X",
            description =
                    "Multiply each column by a weight: a file of them, or latitude for the square root of its cosine.")
    @Nullable
    String columnWeights;

    /** Refuses what has no meaning, whatever the matrix. */
    TransformFlags flags() {
        TransformFlags flags = rowOptions
                .flags()
                .with("feature-type", featureType)
                .with("select", select)
                .with("min-cells", minCells)
                .with("top-variable", topVariable)
                .with("batch", batch)
                .with("regress-out", regressOut.isEmpty() ? null : String.join(",", regressOut))
                .with("anomalies", anomalies)
                .with("detrend", detrend)
                .with("genotypes", genotypes)
                .with("maf", maf)
                .with("autosomes", autosomes)
                .with("normalize", normalize)
                .with("log1p", log1p)
                .with("tfidf", tfidf)
                .with("keep-columns", keepColumns)
                .with("center", center)
                .with("scale", scale)
                .with("clip", clip)
                .with("column-weights", columnWeights);
        var _ = flags.transform(MissingRule.ERROR);
        return flags;
    }
}
