package dsvd.formats.csv;

import dsvd.formats.csv.Sample.CellCounts;
import dsvd.formats.csv.Sample.Line;
import dsvd.formats.table.ColumnNames;
import dsvd.formats.table.Columns;
import dsvd.formats.table.Columns.Role;
import dsvd.formats.table.NumberList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What each column holds in the first rows of a text, and the role that follows from this and from its name. */
final class ColumnContent {
    /** What people put for "no annotation", and programs seldom for a missing number. */
    private static final Pattern BLANK_ANNOTATION = Pattern.compile("na|n/a|[nN]one|[-.]");

    private final Columns columns;
    final Role[] roles;
    private final BitSet numeric = new BitSet();
    private final BitSet whole = new BitSet();
    private final BitSet vacant = new BitSet();
    private final BitSet padding = new BitSet();
    private final BitSet certain = new BitSet();
    private final Map<Integer, Integer> listLengths = new HashMap<>();
    /** Whether the first column holds text, so that a row may start like a comment. */
    final boolean firstIsText;

    private final int firstNamed;

    ColumnContent(Sample sample, List<Line> rows, Columns columns, @Nullable KnownLayout known) {
        this.columns = columns;
        this.roles = new Role[columns.count()];
        this.firstNamed = IntStream.range(0, roles.length)
                .filter(column -> !columns.name(column).isEmpty())
                .findFirst()
                .orElse(0);
        this.firstIsText = known != null || CellCounts.of(rows, 0).words() > 0;
        List<String> first = rows.isEmpty() ? List.of() : sample.texts(rows.getFirst());
        Map<Integer, double[]> numbers = new HashMap<>();
        for (int column = 0; column < roles.length; column++) {
            CellCounts census = CellCounts.of(rows, column);
            numeric.set(column, !isText(column, census));
            whole.set(column, census.allWhole());
            vacant.set(column, rows.size() > 1 && census.numbers() + census.words() == 0);
            certain.set(column, known != null || columns.isIndex(column) || columns.isAnnotation(column));
            if (known != null) {
                roles[column] = column < known.labels() ? Role.LABEL : Role.VALUE;
                continue;
            }
            String cell = first.isEmpty() ? "" : first.get(column);
            boolean ids = namesIds(column)
                    && census.numbers() > 0
                    && (census.fractions() == 0 || areWhole(sample, rows, column, numbers));
            roles[column] = guess(column, census, cell, ids);
            if (roles[column] == Role.LABEL && namesIds(column)) {
                certain.set(column);
            }
            int length = census.words() > 0 && !columns.isAnnotation(column) ? NumberList.lengthOf(cell) : 0;
            if (length > 0 && length < Integer.MAX_VALUE) {
                listLengths.put(column, length);
            }
        }
        preferList();
    }

    private Role guess(int column, CellCounts census, String firstCell, boolean ids) {
        int last = columns.count() - 1;
        if (census.empty() && columns.name(column).isEmpty() && (columns.named() || column == 0 || column == last)) {
            padding.set(column);
            return Role.SKIPPED;
        }
        boolean blank = vacant.get(column)
                && (BLANK_ANNOTATION.matcher(firstCell).matches() || ColumnNames.REMARK.matches(columns.name(column)));
        return ids || blank || columns.isIndex(column) || columns.isAnnotation(column) || !numeric.get(column)
                ? Role.LABEL
                : Role.VALUE;
    }

    /** The levels of a frame's index have no names, and stand before all columns that have one. */
    private boolean namesIds(int column) {
        return columns.namesIds(column) || column < firstNamed;
    }

    /** pandas writes 7.0 once one id is missing. {@code numbers} keeps each row that was parsed, by its start. */
    private static boolean areWhole(Sample sample, List<Line> rows, int column, Map<Integer, double[]> numbers) {
        return rows.stream()
                .mapToDouble(row -> numbers.computeIfAbsent(row.start(), _ -> sample.numbers(row))[column])
                .allMatch(number -> Double.isNaN(number) || number == Math.rint(number));
    }

    /** A few numbers among names are names too, and the first column gets the benefit of the doubt. */
    private static boolean isText(int column, CellCounts census) {
        return census.words() > (column == 0 ? 1 : 4) * census.numbers();
    }

    /** One column of lists is the matrix if it has more numbers than all others, as in Parquet. */
    private void preferList() {
        int[] values = Columns.having(roles, Role.VALUE);
        int[] longer = listLengths.keySet().stream()
                .filter(column -> listLength(column) > values.length)
                .mapToInt(column -> column)
                .toArray();
        if (longer.length == 1) {
            for (int column : values) {
                roles[column] = whole.get(column) ? Role.LABEL : Role.SKIPPED;
                certain.set(column);
            }
            roles[longer[0]] = Role.VALUE;
        }
    }

    /** Whether a column has no name and was empty. */
    boolean isPadding(int column) {
        return padding.get(column);
    }

    /** The columns that are neither padding nor the index of a data frame. */
    int[] usedColumns() {
        return IntStream.range(0, roles.length)
                .filter(column -> !isPadding(column) && !columns.isIndex(column))
                .toArray();
    }

    boolean isNumeric(int column) {
        return numeric.get(column);
    }

    /** How many columns after the first hold numbers. */
    int laterNumeric() {
        return numeric.cardinality() - (numeric.get(0) ? 1 : 0);
    }

    /** Whether a column has only missing values. */
    boolean isVacant(int column) {
        return vacant.get(column);
    }

    /** Whether a column of labels stays one however many numbers it turns out to hold. */
    boolean isCertain(int column) {
        return certain.get(column);
    }

    /** The length of the lists in a column, or 0. */
    int listLength(int column) {
        return listLengths.getOrDefault(column, 0);
    }
}
