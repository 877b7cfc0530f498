package dsvd.formats.source;

import dsvd.formats.ForeignFormat;
import dsvd.formats.Input;
import dsvd.formats.text.Text;
import dsvd.formats.text.TextInput;
import dsvd.matrix.runtime.Failure;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.StringTokenizer;
import java.util.function.ObjIntConsumer;

/** A {@code .bim} or {@code .fam} file: a line of six fields for each variant or sample. A {@code .bim} may lack the third. */
record PlinkList(Path file, String item) {
    private static final String VARIANT = "variant";
    private static final int FIELDS = 6;
    static final int MOST_LINES = 2_000_000_000;

    static PlinkList samplesOf(Input bed) {
        return beside(bed, ".fam", "sample");
    }

    static PlinkList variantsOf(Input bed) {
        return beside(bed, ".bim", VARIANT);
    }

    private static PlinkList beside(Input bed, String suffix, String item) {
        String name = String.valueOf(bed.path().getFileName());
        Path file = bed.path().resolveSibling(name.replaceFirst("(?i)\\.bed$", "") + suffix);
        if (!Files.exists(file)) {
            throw bed.bad("its " + item + "s are listed in " + file + ", which does not exist."
                    + (bed.suffix().equals("pgen") ? " " + ForeignFormat.FROM_PGEN : ""));
        }
        return new PlinkList(file, item);
    }

    /** Refuses a list of other samples, of the same in another order, or with other parents. */
    void requireSamplesOf(PlinkList first) {
        if (Failure.onFile(file, () -> Files.mismatch(file, first.file)) < 0) {
            return;
        }
        List<String> wanted = new ArrayList<>();
        var _ = first.forEach(
                (fields, _) -> wanted.add(String.join(" ", List.of(fields).subList(0, 4))));
        String cure =
                ". The files must have the same samples in the same order; plink2 --keep and --indiv-sort see to that.";
        int count = forEach((fields, index) -> {
            String sample = String.join(" ", List.of(fields).subList(0, 4));
            if (index < wanted.size() && !sample.equals(wanted.get(index))) {
                throw Failure.badInput(file + ": sample " + (index + 1) + " is " + Text.quoted(sample) + ", and in "
                        + first.file + " it is " + Text.quoted(wanted.get(index)) + cure);
            }
        });
        if (count != wanted.size()) {
            throw Failure.badInput(
                    file + ": it has " + count + " samples, and " + first.file + " has " + wanted.size() + cure);
        }
    }

    /** Shows the fields of each line with its number from 0, and returns the number of lines. */
    int forEach(ObjIntConsumer<String[]> action) {
        return Failure.onFile(file, () -> {
            int count = 0;
            boolean lacksCentimorgans = false;
            try (TextInput text = new Input(file).text()) {
                for (String line; (line = text.readLine()) != null; ) {
                    StringTokenizer words = new StringTokenizer(line);
                    String[] fields = new String[words.countTokens()];
                    Arrays.setAll(fields, _ -> words.nextToken());
                    if (fields.length == 0) {
                        continue;
                    }
                    lacksCentimorgans |= count == 0
                            && item.equals(VARIANT)
                            && fields.length == FIELDS - 1
                            && fields[2].matches("-?\\d+");
                    if (lacksCentimorgans ? fields.length != FIELDS - 1 : fields.length < FIELDS) {
                        throw text.bad(
                                text.nextLine() - 1,
                                (lacksCentimorgans
                                                ? "the first variant has " + (FIELDS - 1)
                                                : "a " + item + " has " + FIELDS)
                                        + " fields, and this line has " + fields.length + ".");
                    }
                    if (count == MOST_LINES) {
                        throw text.bad(
                                text.nextLine() - 1, "it is past the limit of " + MOST_LINES + " " + item + "s.");
                    }
                    action.accept(
                            lacksCentimorgans
                                    ? new String[] {fields[0], fields[1], "0", fields[2], fields[3], fields[4]}
                                    : fields,
                            count++);
                }
            }
            return count;
        });
    }
}
