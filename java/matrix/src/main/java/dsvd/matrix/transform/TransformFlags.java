package dsvd.matrix.transform;

import static dsvd.matrix.option.Topic.TRANSFORMS;

import dsvd.matrix.option.Flag;
import dsvd.matrix.option.Rule;
import dsvd.matrix.preprocess.Chromosomes;
import java.util.List;

/** The options that ask for transforms. {@link TransformOptions} makes steps of them. */
public final class TransformFlags {
    static final Flag<String> FEATURE_TYPE = TRANSFORMS.flag(
            "feature-type",
            "NAME",
            Rule.Text.ANY,
            "Keep only the features of this type in a 10x or AnnData file, such as \"Gene Expression\".");
    static final Flag<String> SELECT = TRANSFORMS.flag(
            "select",
            "RANGES",
            Rule.Text.ANY,
            "Keep only these ranges of coordinates, such as lat=-30:60,lon=120:290,time=1980:2009. Longitudes wrap.");
    static final Flag<String> KEEP_ROWS = TRANSFORMS.flag(
            "keep-rows",
            "X",
            Rule.Text.ANY,
            "Keep only these rows. X is a boolean column of AnnData's obs or of the labels, a text file of labels, or a .npy file of booleans.");
    static final Flag<Long> MIN_GENES = TRANSFORMS.flag(
            Filter.MIN_GENES, "N", Rule.Whole.from(0), "Leave out rows with fewer than N values above 0.");
    static final Flag<Long> MAX_GENES = TRANSFORMS.flag(
            Filter.MAX_GENES, "N", Rule.Whole.from(0), "Leave out rows with more than N values above 0.");
    static final Flag<Double> MIN_COUNTS =
            TRANSFORMS.flag(Filter.MIN_COUNTS, "T", Rule.Real.from(0), "Leave out rows whose total is under T.");
    static final Flag<Double> MAX_COUNTS =
            TRANSFORMS.flag(Filter.MAX_COUNTS, "T", Rule.Real.from(0), "Leave out rows whose total is above T.");
    static final Flag<List<String>> MAX_SHARE = TRANSFORMS.flag(
            Filter.MAX_SHARE,
            "PATTERN=F",
            Rule.Items.ANY,
            "Leave out rows with more than the share F of their total in the columns whose labels match, such as 'MT-*=0.15'.");
    static final Flag<String> COVARIATES = TRANSFORMS.flag(
            "covariates",
            "FILE",
            Rule.Text.ANY,
            "A text table with a header and a column of labels, whose other columns may be covariates or batches.");
    static final Flag<Long> MIN_CELLS = TRANSFORMS.flag(
            Filter.MIN_CELLS,
            "N",
            Rule.Whole.from(0),
            "Leave out columns with fewer than N values above 0 in the rows that are kept.");
    static final Flag<Boolean> GENOTYPES =
            TRANSFORMS.flag("genotypes", "Standardise the genotypes of a PLINK .bed file, as plink2 --pca does.");
    static final Flag<Double> MAF = TRANSFORMS.flag(
            "maf", "F", Rule.Real.from(0).upTo(0.5), "Leave out variants whose minor allele frequency is under F.");
    static final Flag<Long> AUTOSOMES = TRANSFORMS.flag(
            "autosomes",
            "N",
            new Rule.Whole(1, Chromosomes.MOST_AUTOSOMES),
            "The autosomes of the species, as for plink2 --chr-set: 29 for cattle. Default: the 22 of humans.");
    static final Flag<String> NORMALIZE = TRANSFORMS.flag(
            "normalize",
            "NORM",
            new Rule.Text("l2|total(=[+]?[0-9.]+([eE][+-]?[0-9]+)?)?", "total, total=T or l2"),
            "Scale each row: total=T to the sum T, total to the median of the sums, l2 to unit length.");
    static final Flag<Boolean> LOG1P = TRANSFORMS.flag("log1p", "Take log(1 + x) of each value.");
    static final Flag<Boolean> TFIDF = TRANSFORMS.flag(
            "tfidf", "Weigh columns by their smoothed inverse document frequency, and scale rows to unit length.");
    static final Flag<String> KEEP_COLUMNS = TRANSFORMS.flag(
            "keep-columns",
            "X",
            Rule.Text.ANY,
            "Keep only these columns: a boolean column of var, such as highly_variable, or as for --keep-rows.");
    static final Flag<Long> TOP_VARIABLE = TRANSFORMS.flag(
            "top-variable",
            "N",
            Rule.Whole.from(1),
            "Keep the N most variable genes, as scanpy's highly_variable_genes does.");
    static final Flag<String> BATCH = TRANSFORMS.flag(
            "batch",
            "LABEL",
            Rule.Text.ANY,
            "Choose them within each level of this label or column of obs, such as file.");
    static final Flag<List<String>> REGRESS_OUT = TRANSFORMS.flag(
            "regress-out",
            "NAME",
            Rule.Items.ANY,
            "Remove these covariates by least squares: labels, columns of obs or of --covariates, or total_counts. Text, and factor(NAME), is categorical.");
    static final Flag<String> ANOMALIES = TRANSFORMS.flag(
            "anomalies",
            "PERIOD",
            new Rule.Choice<>(List.of("month", "day")),
            "Remove the mean of each month or day of the year.");
    static final Flag<Boolean> DETREND = TRANSFORMS.flag("detrend", "Remove each column's linear trend in time.");
    static final Flag<Boolean> CENTER =
            TRANSFORMS.flag("center", "Subtract each column's mean, as PCA does. Sparse stays sparse.");
    static final Flag<Boolean> SCALE = TRANSFORMS.flag("scale", "Divide each column by its sample standard deviation.");
    static final Flag<Double> CLIP = TRANSFORMS.flag(
            "clip", "C", Rule.Real.above(0), "Clip the standardised values to -C and C, and centre them again.");
    static final Flag<String> COLUMN_WEIGHTS = TRANSFORMS.flag(
            "column-weights",
            "X",
            Rule.Text.ANY,
            "Multiply each column by a weight: a file of them, or latitude for the square root of its cosine.");

    /** Those that {@code project} takes too. */
    public static final List<Flag<?>> OF_ROWS =
            List.of(KEEP_ROWS, MIN_GENES, MAX_GENES, MIN_COUNTS, MAX_COUNTS, MAX_SHARE, COVARIATES);

    public static final List<Flag<?>> ALL = Flag.joined(
            List.of(FEATURE_TYPE, SELECT),
            OF_ROWS,
            List.of(MIN_CELLS, GENOTYPES, MAF, AUTOSOMES, NORMALIZE, LOG1P, TFIDF, KEEP_COLUMNS, TOP_VARIABLE, BATCH),
            List.of(REGRESS_OUT, ANOMALIES, DETREND, CENTER, SCALE, CLIP, COLUMN_WEIGHTS));

    private TransformFlags() {}
}
