package dsvd.formats.table;

import dsvd.formats.Input;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.ReadOptions.Arrangement;
import dsvd.formats.text.Text;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The columns of a table, and what {@code --columns}, {@code --label-columns} and their content make of each. */
public final class Columns {
    /** What a column is used for. */
    public enum Role {
        VALUE,
        LABEL,
        SKIPPED
    }

    private static final int MOST_LISTED = 6;

    private final Input input;
    private final List<String> names;
    private final int count;
    private final int[] annotations;
    private final Map<String, Integer> positions = new HashMap<>();

    /** {@code names} is empty for a table without a header. */
    public Columns(Input input, List<String> names, int count) {
        this.input = input;
        this.names = names;
        this.count = count;
        this.annotations = ColumnNames.annotations(names);
    }

    public int count() {
        return count;
    }

    public boolean named() {
        return !names.isEmpty();
    }

    public String name(int column) {
        return named() ? names.get(column) : "";
    }

    /** Whether this is the index that pandas or R wrote before the columns. */
    public boolean isIndex(int column) {
        return named() && (column == 0 || !name(column).isEmpty()) && ColumnNames.INDEX.matches(name(column));
    }

    /** Whether the name and the place of a column say that its whole numbers are ids. */
    public boolean namesIds(int column) {
        boolean first = column == 0 || (column == 1 && isIndex(0));
        return count > 1
                && (ColumnNames.ID.matches(name(column)) || (first && ColumnNames.RECORD.matches(name(column))));
    }

    /** Whether a known layout, such as that of featureCounts, has this column describe the rows. */
    public boolean isAnnotation(int column) {
        return Arrays.binarySearch(annotations, column) >= 0;
    }

    /** The column in a message: its name in quotes, or its position. */
    public String title(int column) {
        return name(column).isEmpty() ? Integer.toString(column + 1) : Text.quoted(name(column));
    }

    /** The first few of {@code columns} in a message. */
    public String titles(int[] columns) {
        return IntStream.of(columns).limit(MOST_LISTED).mapToObj(this::title).collect(Collectors.joining(", "))
                + (columns.length > MOST_LISTED ? " and " + (columns.length - MOST_LISTED) + " more" : "");
    }

    /** The names under which these columns label rows. */
    public List<String> labelNames(int[] columns) {
        return IntStream.of(columns)
                .mapToObj(column -> name(column).isEmpty() || isIndex(column) ? "label" : name(column))
                .toList();
    }

    /** The roles under {@code --layout table}: those {@code guessed} from the content, as the options change them. */
    public Role[] roles(Role[] guessed, ReadOptions options) {
        Role[] roles = guessed.clone();
        boolean none = options.labelColumns().equals(List.of("none")) && !names.contains("none");
        for (int column : annotations) {
            roles[column] = roles[column] == Role.VALUE ? Role.LABEL : roles[column];
        }
        for (int column : options.labelColumns().isEmpty() ? new int[0] : having(roles, Role.LABEL)) {
            // Nobody thinks of naming an index that has no name.
            roles[column] = isIndex(column) && !none ? Role.LABEL : Role.VALUE;
        }
        if (!options.columns().isEmpty()) {
            IntStream.of(having(roles, Role.VALUE)).forEach(column -> roles[column] = Role.SKIPPED);
        }
        boolean[] given = new boolean[count];
        for (int column : none ? new int[0] : find("--label-columns", options.labelColumns())) {
            roles[column] = Role.LABEL;
            given[column] = true;
        }
        for (int column : find("--columns", options.columns())) {
            if (given[column]) {
                throw input.bad("column " + title(column) + " is in both --columns and --label-columns.");
            }
            roles[column] = Role.VALUE;
        }
        if (having(roles, Role.VALUE).length == 0) {
            throw input.bad("no column holds numbers (there " + (count == 1 ? "is " : "are ") + all()
                    + "). If it lists pairs of ids, give --layout edges or --layout triplets. If"
                    + " columns that were taken for labels are values, name them with --columns.");
        }
        return roles;
    }

    /** The columns of the two ids and, if there is one, of the value, under {@code --layout triplets} or edges. */
    public int[] entryColumns(int[] candidates, IntPredicate numeric, ReadOptions options) {
        String layout = "--layout " + options.layout();
        if (!options.labelColumns().isEmpty()) {
            throw input.bad(
                    "--label-columns does not go with " + layout + ", whose ids are the labels. Use --columns.");
        }
        int[] chosen = options.columns().isEmpty()
                ? guessEntryColumns(withoutRecordNumber(candidates), numeric)
                : find("--columns", options.columns());
        if (chosen.length < 2
                || chosen.length > 3
                || IntStream.of(chosen).distinct().count() < chosen.length) {
            throw input.bad(layout + " needs two columns of ids and perhaps one of "
                    + (options.layout() == Arrangement.EDGES ? "weights" : "values") + ", and has "
                    + (chosen.length == 0 ? "none" : "column " + titles(chosen)) + ".");
        }
        return chosen;
    }

    /** Drops the key that a database writes before two columns of ids. */
    public int[] withoutRecordNumber(int[] columns) {
        boolean keyed = columns.length > 2
                && name(columns[0])
                        .matches("(?i)id|index|idx|pk|key|(nr|no)\\.?|#|(row|record|rating|review|edge)[_ .]?id")
                && isEntryId(columns[1])
                && isEntryId(columns[2]);
        return keyed ? Arrays.copyOfRange(columns, 1, columns.length) : columns;
    }

    /** The first three, unless names or content show that the value stands elsewhere. */
    private int[] guessEntryColumns(int[] columns, IntPredicate numeric) {
        int[] first = Arrays.copyOf(columns, Math.min(columns.length, 3));
        if (first.length < 3) {
            return first;
        }
        int[] possible = IntStream.of(columns)
                .filter(column -> numeric.test(column) && !isEntryId(column) && !ColumnNames.TIME.matches(name(column)))
                .toArray();
        int[] named = IntStream.of(possible)
                .filter(column -> ColumnNames.VALUE.matches(name(column)))
                .toArray();
        boolean thirdFits = IntStream.of(possible).anyMatch(column -> column == first[2]);
        boolean byName =
                named.length > 0 && (!thirdFits || (named.length == 1 && named[0] == first[0] && isEntryId(first[1])));
        if (!byName && (possible.length != 1 || numeric.test(first[2]))) {
            return first;
        }
        int value = (byName ? named : possible)[0];
        int[] ids = IntStream.of(columns)
                .filter(column -> column != value)
                .limit(MOST_LISTED)
                .toArray();
        for (int second = 1; second < ids.length; second++) {
            for (int one = 0; one < second; one++) {
                if (LayoutHint.areIdNames(name(ids[one]), name(ids[second]))) {
                    return new int[] {ids[one], ids[second], value};
                }
            }
        }
        return new int[] {ids[0], ids[1], value};
    }

    /** Whether a column of a list of entries is named like one of ids. */
    boolean isEntryId(int column) {
        return ColumnNames.ID.matches(name(column)) || LayoutHint.isIdName(name(column));
    }

    /** Tells the user about the roles. */
    public void describe(Role[] roles, MatrixSink sink) {
        int[] labels = having(roles, Role.LABEL);
        int[] skipped = having(roles, Role.SKIPPED);
        if (labels.length > 0) {
            sink.note("label columns: " + titles(labels));
        }
        if (skipped.length > 0) {
            sink.note("skipped columns: " + titles(skipped));
        }
    }

    public static int[] having(Role[] roles, Role role) {
        return IntStream.range(0, roles.length).filter(i -> roles[i] == role).toArray();
    }

    /** An item is a name, a position from 1, or a range of either with an end that may be left open. */
    private int[] find(String flag, List<String> items) {
        IntStream.Builder found = IntStream.builder();
        for (String given : items) {
            String item = given.strip();
            int first = position(item);
            int last = first;
            int mark = item.contains(":") ? item.indexOf(':') : item.matches("\\d+-\\d*") ? item.indexOf('-') : -1;
            if (first < 0 && mark >= 0) {
                first = mark == 0 ? 0 : position(item.substring(0, mark));
                last = mark == item.length() - 1 ? count - 1 : position(item.substring(mark + 1));
            }
            if (first < 0 || last < first) {
                throw input.bad(
                        flag + " names " + Text.quoted(item) + ", which is no column or range of columns. There "
                                + (count == 1 ? "is " : "are ") + all() + ".");
            }
            IntStream.rangeClosed(first, last).forEach(found);
        }
        return found.build().toArray();
    }

    private int position(String item) {
        if (positions.isEmpty()) {
            for (int column = 0; column < names.size(); column++) {
                positions.merge(names.get(column), column, (_, _) -> -1);
            }
        }
        Integer named = positions.get(item);
        if (named != null && named < 0) {
            throw input.bad("several columns are named " + Text.quoted(item) + ". Give a position from 1 instead.");
        }
        if (named != null) {
            return named;
        }
        return item.matches("\\d{1,9}") && Integer.parseInt(item) <= count ? Integer.parseInt(item) - 1 : -1;
    }

    private String all() {
        return count
                + (count == 1 ? " column" : " columns")
                + (named() ? ": " + titles(IntStream.range(0, count).toArray()) : ", and no header");
    }
}
