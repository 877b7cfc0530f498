package dsvd.steps.svd;

import dsvd.matrix.MissingRule;
import dsvd.matrix.transform.TransformFlags;
import dsvd.steps.cli.HelpGroup;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What is done to the matrix before it is decomposed, as a picocli mixin. They apply in the order in which they stand here. */
@HelpGroup(HelpGroup.Title.TRANSFORMS)
final class TransformOptions {
    @Option(
            names = "--feature-type",
            paramLabel = "NAME",
            description = "Keep only the features of this type in a 10x or AnnData file, such as \"Gene Expression\".")
    @Nullable
    String featureType;

    @Option(
            names = "--keep-rows",
            paramLabel = "X",
            description =
                    "Keep only these rows. X is a boolean column of AnnData's obs or of the labels, a text file of labels, or a .npy file of booleans.")
    @Nullable
    String keepRows;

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
        TransformFlags flags = new TransformFlags(Map.of())
                .with("feature-type", featureType)
                .with("keep-rows", keepRows)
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
