package dsvd.formats.choice;

import dsvd.formats.Input;
import dsvd.formats.text.Text;
import dsvd.formats.text.TextInput;
import dsvd.formats.text.Truth;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Host;
import dsvd.matrix.runtime.Progress;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SequencedMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * A text file with a label on each line. Where labels have several parts, the file may give any one of them, or the first two,
 * as PLINK's lists of samples do. The reading that fits the most lines counts for the whole file, but a list of one column that names
 * any of PLINK's samples is not one of families.
 */
final class ListedLabels {
    static final List<String> SAMPLE_NAMES = List.of("FID", "IID");

    /** The first line of the lists that plink2 writes. Without FID, only the first field of a line counts. */
    private static final Pattern HEADER = Pattern.compile("(#?FID[\\s,;]+IID|#IID)([\\s,;].*)?");

    private static final int BYTES_A_LABEL = 160;
    private static final int EXAMPLES = 3;
    private static final Pattern SEPARATOR = Pattern.compile("\"?[\\s,;]+\"?");

    /** One way to read the file, with the lines of it that it has met and the rows or columns that it has chosen. */
    private record Match(Function<List<String>, String> key, Map<String, Integer> lines, BitSet met, BitSet chosen) {
        Match(Function<List<String>, String> key, Map<String, Integer> lines) {
            this(key, lines, new BitSet(), new BitSet());
        }
    }

    private final Input file;
    private final String flag;
    private final Progress progress;
    /** The distinct lines, each with its number among them. */
    private final SequencedMap<String, Integer> whole = new LinkedHashMap<>();
    /** The same by their first two fields. */
    private final Map<String, Integer> pairs = new HashMap<>();

    private long lines;

    ListedLabels(Input file, String flag, SourcePasses.Setting setting) {
        this.file = file;
        this.flag = flag;
        this.progress = setting.progress();
        Failure.onFile(file.path(), () -> {
            long bytes = Host.RUNTIME_BYTES;
            try (TextInput text = file.text()) {
                boolean firstField = false;
                for (String line; (line = text.readLine()) != null; ) {
                    if (whole.isEmpty() && HEADER.matcher(line.strip()).matches()) {
                        firstField = line.strip().startsWith("#IID");
                        continue;
                    }
                    bytes += 2L * (BYTES_A_LABEL + line.length());
                    // Past the budget the rest is only counted, so that the refusal names enough.
                    if (bytes <= setting.memory()) {
                        add(firstField ? SEPARATOR.split(line.strip(), 2)[0] : line.strip());
                    }
                }
            }
            if (bytes > setting.memory()) {
                throw Failure.tooLittleMemory("Reading " + file, setting.memory(), bytes);
            }
        });
    }

    private void add(String line) {
        String label = line.length() > 1 && line.startsWith("\"") && line.endsWith("\"")
                ? line.substring(1, line.length() - 1).replace("\"\"", "\"")
                : line;
        lines += label.isEmpty() ? 0 : 1;
        if (!label.isEmpty() && whole.putIfAbsent(label, whole.size()) == null) {
            String[] fields = SEPARATOR.split(label, 3);
            if (fields.length > 1) {
                pairs.put(fields[0] + " " + fields[1], whole.size() - 1);
            }
        }
    }

    /** Whether at least half of its lines end in a word for true or false, or hold True or False anywhere. */
    private boolean isTableOfBooleans() {
        long count = whole.keySet().stream()
                .map(line -> List.of(SEPARATOR.split(line.replace("\"", ""), -1)))
                .filter(fields -> Truth.isWord(fields.getLast())
                        || fields.stream()
                                .anyMatch(field -> field.equalsIgnoreCase("true") || field.equalsIgnoreCase("false")))
                .count();
        return count > 0 && 2 * count >= whole.size();
    }

    /** Whether it is one column of booleans, perhaps under a header. Rows may be labelled 0 and 1, but a list has no cause to repeat them. */
    private boolean isColumnOfBooleans(long length) {
        return lines > 2
                && (lines == length || lines > whole.size())
                && whole.keySet().stream().skip(1).allMatch(Truth::isWord)
                && (Truth.isWord(whole.firstEntry().getKey()) || lines == length + 1);
    }

    /** @param asTable reads the file as a table of booleans, should it be one and name nothing */
    BitSet find(MatrixSource source, Side side, Supplier<BitSet> asTable) {
        Labels labels = side.labels(source);
        if (isColumnOfBooleans(side.length(source)) || (labels == null && isTableOfBooleans())) {
            return asTable.get();
        }
        if (labels == null) {
            throw Failure.badInput(flag + ": the " + side + " have no labels. Give a .npy file of booleans.");
        }
        List<Match> matches = new ArrayList<>();
        IntStream.range(0, labels.names().size())
                .forEach(part -> matches.add(new Match(label -> label.get(part), whole)));
        if (labels.names().size() > 1) {
            matches.add(new Match(label -> label.get(0) + " " + label.get(1), pairs));
        }
        List<String> example = List.of();
        try (Labels.Reader reader = labels.open(source.labelFolder())) {
            for (int index = 0; index < side.length(source); index++) {
                example = reader.next();
                for (Match match : matches) {
                    Integer line = match.lines.get(match.key.apply(example).strip());
                    if (line != null) {
                        match.met.set(line);
                        match.chosen.set(index);
                    }
                }
            }
        }
        if (labels.names().equals(SAMPLE_NAMES) && !matches.get(1).met.isEmpty()) {
            matches.removeFirst();
        }
        Match best = Collections.min(
                matches,
                Comparator.<Match>comparingInt(match -> -match.met.cardinality())
                        .thenComparingInt(match -> match.chosen.cardinality()));
        String unmet = whole.entrySet().stream()
                .filter(line -> !best.met.get(line.getValue()))
                .limit(EXAMPLES)
                .map(line -> Text.quoted(line.getKey()))
                .collect(Collectors.joining(", "));
        if (best.chosen.isEmpty() && isTableOfBooleans()) {
            return asTable.get();
        }
        if (best.chosen.isEmpty()) {
            throw Failure.badInput(flag + " keeps none of the " + side + ". "
                    + (whole.isEmpty() ? "The file is empty" : "It lists " + unmet) + ", and they have labels such as "
                    + Text.quoted(String.join(" ", example)) + ".");
        }
        if (!unmet.isEmpty()) {
            progress.warn((whole.size() - best.met.cardinality()) + " of the " + whole.size() + " labels in " + file
                    + " are not among the " + side + ", such as " + unmet + ".");
        }
        return best.chosen;
    }
}
