package dsvd.matrix.transform;

import static dsvd.matrix.transform.TransformFlags.ANOMALIES;
import static dsvd.matrix.transform.TransformFlags.AUTOSOMES;
import static dsvd.matrix.transform.TransformFlags.BATCH;
import static dsvd.matrix.transform.TransformFlags.CENTER;
import static dsvd.matrix.transform.TransformFlags.CLIP;
import static dsvd.matrix.transform.TransformFlags.COLUMN_WEIGHTS;
import static dsvd.matrix.transform.TransformFlags.COVARIATES;
import static dsvd.matrix.transform.TransformFlags.DETREND;
import static dsvd.matrix.transform.TransformFlags.FEATURE_TYPE;
import static dsvd.matrix.transform.TransformFlags.GENOTYPES;
import static dsvd.matrix.transform.TransformFlags.KEEP_COLUMNS;
import static dsvd.matrix.transform.TransformFlags.KEEP_ROWS;
import static dsvd.matrix.transform.TransformFlags.LOG1P;
import static dsvd.matrix.transform.TransformFlags.MAF;
import static dsvd.matrix.transform.TransformFlags.MAX_COUNTS;
import static dsvd.matrix.transform.TransformFlags.MAX_GENES;
import static dsvd.matrix.transform.TransformFlags.MAX_SHARE;
import static dsvd.matrix.transform.TransformFlags.MIN_CELLS;
import static dsvd.matrix.transform.TransformFlags.MIN_COUNTS;
import static dsvd.matrix.transform.TransformFlags.MIN_GENES;
import static dsvd.matrix.transform.TransformFlags.NORMALIZE;
import static dsvd.matrix.transform.TransformFlags.REGRESS_OUT;
import static dsvd.matrix.transform.TransformFlags.SCALE;
import static dsvd.matrix.transform.TransformFlags.SELECT;
import static dsvd.matrix.transform.TransformFlags.TFIDF;
import static dsvd.matrix.transform.TransformFlags.TOP_VARIABLE;

import dsvd.matrix.MissingRule;
import dsvd.matrix.option.Flag;
import dsvd.matrix.option.Flags;
import dsvd.matrix.option.Rule;
import dsvd.matrix.regression.Covariate;
import dsvd.matrix.runtime.Failure;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The transforms that the user has asked for with {@link TransformFlags}. */
public record TransformOptions(Flags flags) {
    private static final List<Flag<?>> FILTERS =
            List.of(MIN_GENES, MAX_GENES, MIN_COUNTS, MAX_COUNTS, MAX_SHARE, MIN_CELLS);
    private static final List<Flag<?>> REGRESSIONS = List.of(REGRESS_OUT, ANOMALIES, DETREND);

    /** The steps in their order, for a matrix that was read with this rule. Refuses a combination that has no meaning. */
    public Transform transform(MissingRule missing) {
        requireMeaning();
        List<TransformStep> steps = new ArrayList<>();
        BiConsumer<Flag<String>, Function<String, TransformStep>> add = (flag, step) -> {
            if (flags.has(flag)) {
                steps.add(step.apply(flags.require(flag)));
            }
        };
        add.accept(FEATURE_TYPE, type -> new FeatureType(type, false, 0, ""));
        add.accept(KEEP_ROWS, by -> new Keep.KeepRows(by, 0, ""));
        add.accept(SELECT, ranges -> new Select(ranges, null, null, ""));
        if (missing.leavesGaps()) {
            steps.add(new Missing(missing, 0));
        }
        if (flags.hasAny(FILTERS)) {
            steps.add(filter());
        }
        if (list(REGRESS_OUT).contains(Covariate.TOTAL_COUNTS)) {
            steps.add(new RowTotals());
        }
        if (flags.has(GENOTYPES)) {
            steps.add(genotypes());
        }
        add.accept(NORMALIZE, TransformOptions::normalize);
        Integer top = flags.count(TOP_VARIABLE);
        if (top != null) {
            // Dispersions are those of the counts, so the logarithm waits, and is taken of the chosen columns alone.
            add.accept(KEEP_COLUMNS, by -> new Keep.KeepColumns(by, 0, ""));
            steps.add(new TopVariable(top, flags.get(BATCH), table(), !flags.has(LOG1P), 0, 0, ""));
        }
        if (flags.has(LOG1P)) {
            steps.add(new Log1p());
        }
        if (flags.has(TFIDF)) {
            steps.add(new Tfidf());
        }
        if (top == null) {
            add.accept(KEEP_COLUMNS, by -> new Keep.KeepColumns(by, 0, ""));
        }
        if (flags.hasAny(REGRESSIONS)) {
            steps.add(regression());
        }
        if (centers()) {
            steps.add(new Center());
        }
        if (flags.has(SCALE)) {
            steps.add(new Scale());
        }
        if (flags.has(CLIP)) {
            steps.add(new Clip(flags.require(CLIP)));
        }
        add.accept(COLUMN_WEIGHTS, by -> new ColumnWeights(by, ""));
        return new Transform(List.copyOf(steps));
    }

    /** Those with which {@code project} chooses among new rows. */
    public List<TransformStep> rowSteps() {
        return new TransformOptions(flags.with(COVARIATES, null))
                .transform(MissingRule.ERROR)
                .steps();
    }

    /** The file of {@code --covariates}. */
    public @Nullable String table() {
        return flags.get(COVARIATES);
    }

    /** The values that may name a file. */
    public List<Path> files() {
        return Stream.of(KEEP_ROWS, KEEP_COLUMNS, COLUMN_WEIGHTS, COVARIATES)
                .filter(flags::has)
                .map(flag -> Path.of(flags.require(flag)))
                .toList();
    }

    /** The intercept of a regression centres. */
    private boolean centers() {
        return flags.has(CENTER) || flags.hasAny(REGRESSIONS);
    }

    private List<String> list(Flag<List<String>> flag) {
        List<String> items = flags.get(flag, List.of());
        if (items.stream().anyMatch(String::isBlank)) {
            throw Failure.badInput(flag + " is \"" + String.join(",", items) + "\", which has an empty item.");
        }
        return items.stream().map(String::strip).toList();
    }

    private Filter filter() {
        List<Filter.Limit> limits = new ArrayList<>();
        for (Flag<?> flag : FILTERS) {
            if (flags.get(flag) instanceof Number bound) {
                limits.add(new Filter.Limit(flag.name(), null, bound.doubleValue(), 0));
            } else if (flag.equals(MAX_SHARE)) {
                list(MAX_SHARE).forEach(item -> limits.add(share(item)));
            }
        }
        return new Filter(limits, "");
    }

    private static Filter.Limit share(String item) {
        int sign = item.lastIndexOf('=');
        Double share = sign < 1 ? null : Rule.Real.from(0).upTo(1).read(item.substring(sign + 1));
        if (share == null) {
            throw Failure.badInput("--max-share is \"" + item
                    + "\". It must be a pattern and a share from 0 to 1, and not a percentage, such as 'MT-*=0.15'.");
        }
        return new Filter.Limit(Filter.MAX_SHARE, item.substring(0, sign), share, 0);
    }

    private RegressOut regression() {
        List<Covariate> covariates = new ArrayList<>();
        list(REGRESS_OUT).stream()
                .distinct()
                .forEach(name -> covariates.add(new Covariate(name, Covariate.Source.LABEL)));
        String period = flags.get(ANOMALIES);
        if (period != null) {
            covariates.add(new Covariate(period, period.equals("day") ? Covariate.Source.DAY : Covariate.Source.MONTH));
        }
        if (flags.has(DETREND)) {
            covariates.add(new Covariate("time", Covariate.Source.TIME));
        }
        return new RegressOut(covariates, table(), false, "");
    }

    private Genotypes genotypes() {
        double maf = flags.get(MAF, 0.0);
        Integer autosomes = flags.count(AUTOSOMES);
        return autosomes == null ? new Genotypes(maf) : new Genotypes(maf, autosomes, null);
    }

    private static Normalize normalize(String how) {
        String word = how.toLowerCase(Locale.ROOT);
        if (!word.startsWith("total=")) {
            return word.equals("l2") ? Normalize.L2 : new Normalize(word, 0, true);
        }
        Double total = Rule.Real.above(0).read(word.substring("total=".length()));
        if (total == null) {
            throw Failure.badInput("--normalize is \"" + how + "\". Its total must be a number above 0.");
        }
        return new Normalize("total", total, false);
    }

    private void requireMeaning() {
        refuse(CLIP, !(centers() && flags.has(SCALE)), "bounds standardised values, so it needs --center and --scale.");
        refuse(MAF, !flags.has(GENOTYPES), "filters variants, so it needs --genotypes.");
        refuse(AUTOSOMES, !flags.has(GENOTYPES), "tells the chromosomes of variants apart, so it needs --genotypes.");
        refuse(
                BATCH,
                !flags.has(TOP_VARIABLE),
                "lets each batch choose variable columns, so it needs --top-variable. To remove batches, use --regress-out.");
        refuse(
                COVARIATES,
                !flags.hasAny(List.of(REGRESS_OUT, BATCH)),
                "has no use unless --regress-out or --batch names some of its columns.");
        refuse(TOP_VARIABLE, flags.has(TFIDF), "ranks counts or their logarithms, so it does not go with --tfidf.");
        for (Flag<?> flag : Flag.joined(FILTERS, REGRESSIONS, List.of(TOP_VARIABLE))) {
            refuse(flag, flags.has(GENOTYPES), "does not go with --genotypes.");
        }
        for (Flag<?> flag : List.of(NORMALIZE, LOG1P, TFIDF, CENTER, SCALE)) {
            refuse(
                    flag,
                    flags.has(GENOTYPES),
                    "has no meaning with --genotypes, which centres and scales each variant itself.");
        }
    }

    private void refuse(Flag<?> flag, boolean when, String why) {
        if (when && flags.has(flag)) {
            throw Failure.badInput(flag + " " + why);
        }
    }
}
