package dsvd.report.page;

import com.google.gson.Gson;
import dsvd.matrix.file.StagedFile;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Figures;
import dsvd.matrix.runtime.Host;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.DoubleFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.owasp.encoder.Encode;

/** One HTML file that needs no other and no network, built from the top down. */
public final class Page {
    private static final String ECHARTS = "/META-INF/resources/webjars/echarts/5.3.1/";
    private static final List<String> SCRIPTS = List.of("keys.js", "chart.js", "scatter.js", "map.js", "page.js");
    private static final int LONGEST_UNBROKEN = 32;
    private static final int PIECE = 1 << 16;
    private static final String POLICY =
            "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:";
    /** By default it escapes angle brackets, so that no text can end the script element that holds a chart. */
    private static final Gson JSON = new Gson();

    /** The page with its samples, which shrink as results are added. */
    private static final long PAGE_BYTES = 16 * ByteSize.MB;

    public enum Tone {
        PLAIN,
        GOOD,
        WARN,
        BAD;

        String css() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** A headline figure. */
    public record KeyFigure(String label, String value, String note) {}

    /** Named values, from the largest magnitude down. */
    public record Ranking(String title, List<Item> items) {
        public record Item(String name, double value) {}
    }

    /** One cell of a table. A number sorts by its {@code value}, and text by itself. */
    public record Cell(String text, @Nullable Double value, Tone tone) {
        public static Cell text(String text) {
            return status(text, Tone.PLAIN);
        }

        public static Cell status(String text, Tone tone) {
            return new Cell(text, null, tone);
        }

        /** Empty for NaN. */
        public static Cell number(double value, DoubleFunction<String> wording) {
            return Double.isNaN(value) ? text("") : new Cell(wording.apply(value), value, Tone.PLAIN);
        }

        public static Cell number(double value, int digits) {
            return new Cell(Figures.of(value, digits), value, Tone.PLAIN);
        }

        public static Cell count(double value) {
            return number(value, count -> Figures.of((long) count));
        }
    }

    private final String title;
    private final StringBuilder body = new StringBuilder();

    public Page(String title, String subtitle) {
        this.title = title;
        add("<header><p class=\"brand\">dsvd report</p><h1>%s</h1>", title)
                .note(subtitle)
                .add("</header>\n");
    }

    public static long leastMemory(long dataBytes) {
        return Host.RUNTIME_BYTES + PAGE_BYTES + dataBytes;
    }

    /** Refuses a budget that is too small for a page and {@code dataBytes} of what it is about. */
    public static void requireMemory(long budget, long dataBytes) {
        long least = leastMemory(dataBytes);
        if (budget < least) {
            throw Failure.tooLittleMemory("This report", budget, least);
        }
    }

    /** Starts a major part of the page. */
    public Page part(String heading, String subtitle) {
        return add("<h2 class=\"part\">%s</h2>", heading).note(subtitle);
    }

    public Page heading(String text) {
        return add("<h2>%s</h2>", text);
    }

    public Page note(String text) {
        return add("<p class=\"note\">%s</p>", text);
    }

    public Page code(String text) {
        add("<pre>");
        // A line may then break between words, but not at the dashes of a flag.
        for (String part : text.splitWithDelimiters("\\s+", 0)) {
            add(part.isBlank() ? "%s" : "<span>%s</span>", part);
        }
        return add("</pre>");
    }

    public Page notice(Tone tone, String headline, String text) {
        return add("<div class=\"notice %s\"><strong>%s</strong><span>%s</span></div>\n", tone.css(), headline, text);
    }

    public Page tiles(KeyFigure... tiles) {
        add("<div class=\"tiles\">");
        for (KeyFigure tile : tiles) {
            add("<div class=\"card\"><span>%s</span><b>%s</b><span>%s</span></div>", tile.label, tile.value, tile.note);
        }
        return add("</div>\n");
    }

    /** A card with numbered sentences. */
    public Page steps(String heading, String note, List<String> steps) {
        add("<section class=\"card steps\"><h3>%s</h3><ol>", heading);
        steps.forEach(step -> add("<li>%s</li>", step));
        return add("</ol><p>%s</p></section>\n", note);
    }

    /** Figures in a grid. */
    public Page figures(List<? extends Figure> figures) {
        add("<div class=\"charts\">");
        for (Figure figure : figures) {
            add("<figure class=\"card\" data-kind=\"%s\">", figure.getClass().getSimpleName());
            add("<h3>%s</h3><div class=\"plot\"></div><script type=\"application/json\">", figure.title());
            JSON.toJson(figure, body);
            add("</script><figcaption>%s</figcaption></figure>\n", figure.caption());
        }
        return add("</div>\n");
    }

    /** Short lists side by side, with a bar for each value. */
    public Page rankings(List<Ranking> rankings) {
        add("<div class=\"card scroll rankings\" tabindex=\"0\">");
        for (Ranking ranking : rankings) {
            add("<section><h3>%s</h3><ol>", ranking.title);
            for (Ranking.Item item : ranking.items) {
                long percent = Math.round(100 * Math.abs(item.value / ranking.items.getFirst().value));
                add(
                        "<li class=\"%s\" style=\"--size:%s%%\">",
                        item.value < 0 ? "minus" : "plus", Long.toString(percent));
                add("<span>%s</span><b>%s</b></li>", item.name, Figures.of(item.value, 3));
            }
            add("</ol></section>\n");
        }
        return add("</div>\n");
    }

    /** Names and values, in the map's order. */
    public Page facts(Map<String, String> facts) {
        add("<dl class=\"card\">");
        facts.forEach((name, value) -> add("<div><dt>%s</dt><dd>%s</dd></div>", name, value));
        return add("</dl>\n");
    }

    /** A table with a row for each item, which sorts by a click on a heading. */
    public <T> Page table(List<String> headings, List<T> items, Function<T, List<Cell>> cells) {
        return table("scroll", headings, items.stream().map(cells).toList());
    }

    /** A short table that hides nothing: it never scrolls, and on a narrow screen a row takes several lines. */
    public <T> Page wholeTable(List<String> headings, List<T> items, Function<T, List<Cell>> cells) {
        return table("whole", headings, items.stream().map(cells).toList());
    }

    private Page table(String style, List<String> headings, List<List<Cell>> rows) {
        add("<div class=\"card %s\"><table><thead><tr>", style);
        for (int i = 0; i < headings.size(); i++) {
            int column = i;
            add(rows.stream().anyMatch(row -> row.get(column).value != null) ? "<th class=\"number\">" : "<th>");
            add("<button>%s</button></th>", headings.get(column));
        }
        add("</tr></thead><tbody>\n");
        for (List<Cell> row : rows) {
            add("<tr>");
            for (Cell cell : row) {
                if (cell.value == null) {
                    String length = cell.text.length() > LONGEST_UNBROKEN ? " long" : "";
                    add("<td class=\"%s%s\">%s</td>", cell.tone.css(), length, cell.text);
                } else {
                    add("<td class=\"number\" data-value=\"%s\">%s</td>", cell.value.toString(), cell.text);
                }
            }
            add("</tr>\n");
        }
        return add("</tbody></table></div>\n");
    }

    /** Puts the texts, escaped, in the places that {@code markup} has for them. */
    private Page add(String markup, String... texts) {
        body.append(
                markup.formatted(Stream.of(texts).map(Encode::forHtmlContent).toArray()));
        return this;
    }

    /** Writes the page, whole or not at all. */
    public void write(Path file) {
        StagedFile.write(file, staged -> {
            // In pieces, so that the body is never in memory twice.
            try (Writer out = new OutputStreamWriter(Files.newOutputStream(staged), StandardCharsets.UTF_8)) {
                out.write(head());
                for (int start = 0; start < body.length(); start += PIECE) {
                    out.append(body, start, Math.min(body.length(), start + PIECE));
                }
                out.write("<noscript>The charts need JavaScript.</noscript>\n</main>\n");
                out.write("<script>/*\n" + resource(ECHARTS + "NOTICE") + "*/\n");
                out.write(resource(ECHARTS + "dist/echarts.common.min.js"));
                for (String script : SCRIPTS) {
                    out.write("</script>\n<script>" + resource(script));
                }
                out.write("</script>\n</body>\n</html>\n");
            }
        });
    }

    private String head() throws IOException {
        return """
                <!DOCTYPE html>
                <html lang="en">
                <head>
                <meta charset="utf-8">
                <meta http-equiv="Content-Security-Policy" content="%s">
                <meta name="viewport" content="width=device-width, initial-scale=1">
                <link rel="icon" href="data:,">
                <title>%s | dsvd</title>
                <style>%s</style>
                </head>
                <body>
                <main>
                """.formatted(POLICY, Encode.forHtmlContent(title), resource("page.css"));
    }

    private static String resource(String name) throws IOException {
        try (InputStream in = Objects.requireNonNull(Page.class.getResourceAsStream(name), name)) {
            return new String(in.readAllBytes(), StandardCharsets.UTF_8);
        }
    }
}
