package dsvd.matrix.transform;

import dsvd.matrix.MissingRule;
import dsvd.matrix.prepare.Chromosomes;
import dsvd.matrix.regression.Covariate;
import dsvd.matrix.runtime.Failure;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.DoublePredicate;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The transforms that the user has asked for, by flag name without dashes and as they are typed. */
public record TransformFlags(Map<String, String> flags) {
    private static final List<String> SWITCHES = List.of("genotypes", "log1p", "tfidf", "detrend", "center", "scale");
    private static final List<String> FILTERS = List.of(
            Filter.MIN_GENES,
            Filter.MAX_GENES,
            Filter.MIN_COUNTS,
            Filter.MAX_COUNTS,
            Filter.MAX_SHARE,
            Filter.MIN_CELLS);
    private static final List<String> REGRESSIONS = List.of("regress-out", "anomalies", "detrend");
    private static final List<String> OTHERS = Stream.concat(
                    FILTERS.stream(),
                    Stream.of(
                            "feature-type",
                            "keep-rows",
                            "select",
                            "maf",
                            "autosomes",
                            "normalize",
                            "keep-columns",
                            "top-variable",
                            "batch",
                            "regress-out",
                            "covariates",
                            "anomalies",
                            "clip",
                            "column-weights"))
            .toList();

    /** These and one more. A value that is null, or false for a switch, leaves the flag out. */
    public TransformFlags with(String flag, @Nullable Object value) {
        if (!SWITCHES.contains(flag) && !OTHERS.contains(flag)) {
            throw Failure.badInput(
                    "\"" + flag + "\" is not a transform. They are " + SWITCHES + " and " + OTHERS + ".");
        }
        String text = value == null ? null : value.toString();
        if (text != null && SWITCHES.contains(flag) && !text.matches("true|false")) {
            throw Failure.badInput("--" + flag + " is \"" + text + "\". It must be true or false.");
        }
        Map<String, String> more = new HashMap<>(flags);
        more.compute(flag, (_, _) -> SWITCHES.contains(flag) && "false".equals(text) ? null : text);
        return new TransformFlags(more);
    }

    /** The steps in their order, for a matrix that was read with this rule. Refuses a combination that has no meaning. */
    public Transform transform(MissingRule missing) {
        requireMeaning();
        List<TransformStep> steps = new ArrayList<>();
        BiConsumer<String, Function<String, TransformStep>> add = (flag, step) -> {
            String value = flags.get(flag);
            if (value != null) {
                steps.add(step.apply(value));
            }
        };
        add.accept("feature-type", type -> new FeatureType(type, false, 0, ""));
        add.accept("keep-rows", by -> new KeepRows(by, 0, ""));
        add.accept("select", ranges -> new Select(ranges, null, null, ""));
        if (missing.leavesGaps()) {
            steps.add(new Missing(missing, 0));
        }
        if (hasAny(FILTERS)) {
            steps.add(filter());
        }
        if (list("regress-out").contains(Covariate.TOTAL_COUNTS)) {
            steps.add(new RowTotals());
        }
        add.accept("genotypes", _ -> genotypes());
        add.accept("normalize", TransformFlags::normalize);
        if (flags.containsKey("top-variable")) {
            // Dispersions are those of the counts, so the logarithm waits, and is taken of the chosen columns alone.
            add.accept("keep-columns", by -> new KeepColumns(by, 0, ""));
            steps.add(new TopVariable(
                    (int) count("top-variable", 1),
                    flags.get("batch"),
                    table(),
                    !flags.containsKey("log1p"),
                    0,
                    0,
                    ""));
            add.accept("log1p", _ -> new Log1p());
        } else {
            add.accept("log1p", _ -> new Log1p());
            add.accept("tfidf", _ -> new Tfidf());
            add.accept("keep-columns", by -> new KeepColumns(by, 0, ""));
        }
        if (hasAny(REGRESSIONS)) {
            steps.add(regression());
        }
        if (centers()) {
            steps.add(new Center());
        }
        add.accept("scale", _ -> new Scale());
        add.accept("clip", limit -> new Clip(number("clip", limit, value -> value > 0, "above 0")));
        add.accept("column-weights", by -> new ColumnWeights(by, ""));
        return new Transform(List.copyOf(steps));
    }

    /** Those with which {@code project} chooses among new rows. */
    public List<TransformStep> rowSteps() {
        return with("covariates", null).transform(MissingRule.ERROR).steps();
    }

    private boolean hasAny(List<String> some) {
        return some.stream().anyMatch(flags::containsKey);
    }

    /** The intercept of a regression centres. */
    private boolean centers() {
        return flags.containsKey("center") || hasAny(REGRESSIONS);
    }

    private List<String> list(String flag) {
        List<String> items = flags.containsKey(flag)
                ? Stream.of(flags.get(flag).split(",", -1)).map(String::strip).toList()
                : List.of();
        if (items.contains("")) {
            throw Failure.badInput("--" + flag + " is \"" + flags.get(flag) + "\", which has an empty item.");
        }
        return items;
    }

    private double count(String flag, int least) {
        return number(
                flag,
                flags.getOrDefault(flag, ""),
                count -> count >= least && count <= Integer.MAX_VALUE && count == Math.rint(count),
                "from " + least + ", without a fraction");
    }

    private Filter filter() {
        List<Filter.Limit> limits = new ArrayList<>();
        for (String flag : FILTERS.stream().filter(flags::containsKey).toList()) {
            if (flag.equals(Filter.MAX_SHARE)) {
                list(flag).forEach(item -> limits.add(share(item)));
            } else {
                limits.add(new Filter.Limit(
                        flag,
                        null,
                        flag.endsWith("counts")
                                ? number(flag, flags.getOrDefault(flag, ""), total -> total >= 0, "from 0")
                                : count(flag, 0),
                        0));
            }
        }
        return new Filter(limits, "");
    }

    private static Filter.Limit share(String item) {
        int sign = item.lastIndexOf('=');
        if (sign < 1) {
            throw Failure.badInput(
                    "--max-share is \"" + item + "\". It must be a pattern and a share, such as 'MT-*=0.15'.");
        }
        String pattern = item.substring(0, sign);
        return new Filter.Limit(
                Filter.MAX_SHARE,
                pattern,
                number(
                        Filter.MAX_SHARE + " " + pattern,
                        item.substring(sign + 1),
                        share -> share >= 0 && share <= 1,
                        "from 0 to 1, and not a percentage"),
                0);
    }

    private RegressOut regression() {
        List<Covariate> covariates = new ArrayList<>();
        list("regress-out").stream()
                .distinct()
                .forEach(name -> covariates.add(new Covariate(name, Covariate.Source.LABEL)));
        String period = flags.get("anomalies");
        if (period != null) {
            if (!period.matches("month|day")) {
                throw Failure.badInput("--anomalies is \"" + period + "\". It must be month or day.");
            }
            covariates.add(new Covariate(period, period.equals("day") ? Covariate.Source.DAY : Covariate.Source.MONTH));
        }
        if (flags.containsKey("detrend")) {
            covariates.add(new Covariate("time", Covariate.Source.TIME));
        }
        return new RegressOut(covariates, table(), false, "");
    }

    private Genotypes genotypes() {
        double maf =
                number("maf", flags.getOrDefault("maf", "0"), share -> share >= 0 && share <= 0.5, "from 0 to 0.5");
        String autosomes = flags.get("autosomes");
        return autosomes == null
                ? new Genotypes(maf)
                : new Genotypes(
                        maf,
                        (int) number(
                                "autosomes",
                                autosomes,
                                count -> count >= 1 && count <= Chromosomes.MOST_AUTOSOMES && count == Math.rint(count),
                                "from 1 to " + Chromosomes.MOST_AUTOSOMES + ", without a fraction"),
                        null);
    }

    /** The file of {@code --covariates}. */
    public @Nullable String table() {
        return flags.get("covariates");
    }

    /** The values that may name a file. */
    public List<Path> files() {
        return Stream.of("keep-rows", "keep-columns", "column-weights", "covariates")
                .filter(flags::containsKey)
                .map(flag -> Path.of(flags.get(flag)))
                .toList();
    }

    private void requireMeaning() {
        if (flags.containsKey("clip") && !(centers() && flags.containsKey("scale"))) {
            throw Failure.badInput("--clip bounds standardised values, so it needs --center and --scale.");
        }
        if (flags.containsKey("maf") && !flags.containsKey("genotypes")) {
            throw Failure.badInput("--maf filters variants, so it needs --genotypes.");
        }
        if (flags.containsKey("autosomes") && !flags.containsKey("genotypes")) {
            throw Failure.badInput("--autosomes tells the chromosomes of variants apart, so it needs --genotypes.");
        }
        if (flags.containsKey("batch") && !flags.containsKey("top-variable")) {
            throw Failure.badInput(
                    "--batch lets each batch choose variable columns, so it needs --top-variable. To remove batches, use --regress-out.");
        }
        if (flags.containsKey("covariates") && !hasAny(List.of("regress-out", "batch"))) {
            throw Failure.badInput(
                    "--covariates has no use unless --regress-out or --batch names some of its columns.");
        }
        if (flags.containsKey("top-variable") && flags.containsKey("tfidf")) {
            throw Failure.badInput("--top-variable ranks counts or their logarithms, so it does not go with --tfidf.");
        }
        for (String flag : Stream.of(FILTERS, REGRESSIONS, List.of("top-variable"))
                .flatMap(List::stream)
                .toList()) {
            if (flags.containsKey("genotypes") && flags.containsKey(flag)) {
                throw Failure.badInput("--" + flag + " does not go with --genotypes.");
            }
        }
        for (String flag : List.of("normalize", "log1p", "tfidf", "center", "scale")) {
            if (flags.containsKey("genotypes") && flags.containsKey(flag)) {
                throw Failure.badInput("--" + flag
                        + " has no meaning with --genotypes, which centres and scales each variant itself.");
            }
        }
    }

    private static Normalize normalize(String how) {
        String word = how.toLowerCase(Locale.ROOT);
        if (word.startsWith("total=")) {
            return new Normalize(
                    "total",
                    number("normalize total", word.substring("total=".length()), total -> total > 0, "above 0"),
                    false);
        }
        return switch (word) {
            case "total" -> new Normalize(word, 0, true);
            case "l2" -> Normalize.L2;
            default -> throw Failure.badInput("--normalize is \"" + how + "\". It must be total, total=T or l2.");
        };
    }

    private static double number(String flag, String text, DoublePredicate allowed, String range) {
        double value =
                text.matches("[+-]?(\\d+\\.?\\d*|\\.\\d+)([eE][+-]?\\d+)?") ? Double.parseDouble(text) : Double.NaN;
        if (!Double.isFinite(value) || !allowed.test(value)) {
            throw Failure.badInput("--" + flag + " is \"" + text + "\". It must be a number " + range + ".");
        }
        return value;
    }
}
