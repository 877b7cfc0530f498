package dsvd.matrix.preprocess;

import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** The chromosomes of a species as PLINK numbers them: its autosomes, and then X, Y, XY and MT. */
public record Chromosomes(int autosomes) {
    public static final Chromosomes HUMAN = new Chromosomes(22);
    /** As in plink2. */
    public static final int MOST_AUTOSOMES = 95;

    private static final List<String> AFTER_AUTOSOMES = List.of("X", "Y", "XY", "MT");
    private static final Pattern NUMBER = Pattern.compile("\\d{1,2}");

    /** The number in a code such as {@code 7} or {@code chr07}, or -1 for a name. */
    public static int number(String code) {
        String bare = bare(code);
        return NUMBER.matcher(bare).matches() ? Integer.parseInt(bare) : -1;
    }

    private static String bare(String code) {
        return code.substring(code.regionMatches(true, 0, "chr", 0, 3) ? 3 : 0).toUpperCase(Locale.ROOT);
    }

    /** The number of MT. */
    public int last() {
        return autosomes + AFTER_AUTOSOMES.size();
    }

    /** One name for all codes of a chromosome: in humans, X for {@code chrX} and for {@code 23}. */
    public String name(String code) {
        int number = number(code);
        if (number >= 0) {
            return number > autosomes && number <= last()
                    ? AFTER_AUTOSOMES.get(number - autosomes - 1)
                    : Integer.toString(number);
        }
        String bare = bare(code);
        return switch (bare) {
            case "0X", "0Y" -> bare.substring(1);
            case "M", "0M" -> "MT";
            default -> bare;
        };
    }

    /** Whether it is X, Y or MT, which {@code plink2 --pca} leaves out. */
    public boolean isHaploid(String code) {
        String name = name(code);
        return AFTER_AUTOSOMES.contains(name) && !name.equals("XY");
    }
}
