package dsvd.formats.text;

import java.util.Locale;
import java.util.Set;

/** The words for true and false in a mask. A missing value is false. */
public final class Truth {
    private static final Set<String> TRUE = Set.of("1", "1.0", "true", "yes");
    private static final Set<String> FALSE = Set.of("0", "0.0", "false", "no", "", "na", "nan");

    private Truth() {}

    public static boolean isWord(String text) {
        return isTrue(text) || FALSE.contains(text.toLowerCase(Locale.ROOT));
    }

    public static boolean isTrue(String text) {
        return TRUE.contains(text.toLowerCase(Locale.ROOT));
    }
}
