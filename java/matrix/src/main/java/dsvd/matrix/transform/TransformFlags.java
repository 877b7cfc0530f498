package dsvd.matrix.transform;

import dsvd.matrix.MissingRule;
import dsvd.matrix.prepare.Chromosomes;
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
    private static final List<String> SWITCHES = List.of("genotypes", "log1p", "tfidf", "center", "scale");
    private static final List<String> OTHERS = List.of(
            "feature-type", "keep-rows", "maf", "autosomes", "normalize", "keep-columns", "clip", "column-weights");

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
        if (missing.leavesGaps()) {
            steps.add(new Missing(missing, 0));
        }
        add.accept("genotypes", _ -> genotypes());
        add.accept("normalize", TransformFlags::normalize);
        add.accept("log1p", _ -> new Log1p());
        add.accept("tfidf", _ -> new Tfidf());
        add.accept("keep-columns", by -> new KeepColumns(by, 0, ""));
        add.accept("center", _ -> new Center());
        add.accept("scale", _ -> new Scale());
        add.accept("clip", limit -> new Clip(number("clip", limit, value -> value > 0, "above 0")));
        add.accept("column-weights", by -> new ColumnWeights(by, ""));
        return new Transform(List.copyOf(steps));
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

    /** The values that may name a file. */
    public List<Path> files() {
        return Stream.of("keep-rows", "keep-columns", "column-weights")
                .filter(flags::containsKey)
                .map(flag -> Path.of(flags.get(flag)))
                .toList();
    }

    private void requireMeaning() {
        if (flags.containsKey("clip") && !flags.keySet().containsAll(List.of("center", "scale"))) {
            throw Failure.badInput("--clip bounds standardised values, so it needs --center and --scale.");
        }
        if (flags.containsKey("maf") && !flags.containsKey("genotypes")) {
            throw Failure.badInput("--maf filters variants, so it needs --genotypes.");
        }
        if (flags.containsKey("autosomes") && !flags.containsKey("genotypes")) {
            throw Failure.badInput("--autosomes tells the chromosomes of variants apart, so it needs --genotypes.");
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
