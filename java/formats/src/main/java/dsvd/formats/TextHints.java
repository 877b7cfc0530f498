package dsvd.formats;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** What the user said about the dialect of a text table. Null means that it is found from the content. */
public record TextHints(
        @Nullable Header header,
        @Nullable Decimal decimal,
        @Nullable Separator separator) {
    public static final TextHints NONE = new TextHints(null, null, null);

    /** The values of {@code --header}. */
    public enum Header {
        YES,
        NO;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** The values of {@code --decimal}. */
    public enum Decimal {
        POINT,
        COMMA;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** The values of {@code --separator}. Of two that fit a text equally well, the first is taken. */
    public enum Separator {
        TAB("\t"),
        SEMICOLON(";"),
        PIPE("|"),
        COLONS("::"),
        COMMA(","),
        /** Any run of spaces and tabs. */
        SPACE(" ");

        private final String text;

        Separator(String text) {
            this.text = text;
        }

        public String text() {
            return text;
        }

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }
}
