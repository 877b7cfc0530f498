package dsvd.formats.text;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.Size;
import net.jqwik.api.constraints.StringLength;

class LineEndsTest {
    @Property(seed = "1", tries = 500)
    void theCutsBetweenReadsChangeNothing(
            @ForAll @Size(max = 8) List<@Chars({'\r', '\n', 'a'}) @StringLength(max = 12) String> pieces) {
        LineEnds ends = new LineEnds();
        StringBuilder found = new StringBuilder();
        for (String piece : pieces) {
            found.append(normalised(ends, piece));
        }
        found.append(normalised(ends, "z"));
        assertThat(found.toString()).isEqualTo(normalised(new LineEnds(), String.join("", pieces) + "z"));
        assertThat(normalised(new LineEnds(), "a\r\nb\rc\r\r\nd\r\re\n")).isEqualTo("a\nb\nc\nd\n\ne\n");
    }

    private static String normalised(LineEnds ends, String piece) {
        byte[] bytes = Arrays.copyOf(piece.getBytes(US_ASCII), piece.length() + 1);
        return new String(bytes, 0, ends.normalise(bytes, 0, piece.length()), US_ASCII);
    }
}
