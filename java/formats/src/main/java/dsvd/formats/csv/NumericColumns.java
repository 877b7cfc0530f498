package dsvd.formats.csv;

import dsvd.formats.csv.Sample.CellCounts;
import dsvd.formats.csv.Sample.Line;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** The columns of a sample that hold numbers, and the ways in which a line can be unlike the rows in them. */
final class NumericColumns {
    private final Sample sample;
    /** The rows that are judged by. The first is not among them, as it may be a header. */
    final List<Line> body;
    /** Whether the rows end with a separator. */
    final boolean endsEmpty;

    private final int[] columns;

    NumericColumns(Sample sample) {
        this.sample = sample;
        List<Line> rows = sample.rowsFrom(0);
        List<Line> withNumbers = rows.stream()
                .filter(row -> row.kinds().stream().anyMatch(Kind::isNumber))
                .toList();
        List<Line> judged = withNumbers.isEmpty() || 4 * withNumbers.size() < rows.size() - 8 ? rows : withNumbers;
        this.body = judged.subList(judged.size() > 1 ? 1 : 0, judged.size());
        this.endsEmpty = body.stream().allMatch(row -> row.kind(sample.width - 1) == Kind.EMPTY);
        this.columns = IntStream.range(0, sample.width)
                .filter(column -> {
                    CellCounts census = CellCounts.of(body, column);
                    return census.numbers() > 0 && census.numbers() >= census.words();
                })
                .toArray();
    }

    int size() {
        return columns.length;
    }

    boolean hasFirst() {
        return size() > 0 && columns[0] == 0;
    }

    int last() {
        return columns[size() - 1];
    }

    /** The cell above a column, if the line is the header. R leaves out the cell above the row names. */
    Kind kind(Line line, int column) {
        int shifted = line.width() == sample.width - 1 && !endsEmpty ? column - 1 : column;
        return shifted < 0 ? Kind.EMPTY : line.kind(shifted);
    }

    int count(Line line, Kind wanted) {
        int count = 0;
        for (int column : columns) {
            count += kind(line, column) == wanted ? 1 : 0;
        }
        return count;
    }

    Series series(Line line) {
        return new Series(sample.numbers(line), columns);
    }

    boolean rowsAreOrdered() {
        return body.stream().limit(3).allMatch(row -> series(row).isOrdered());
    }

    /** Whether the first column holds distinct whole numbers, as the index of a pandas frame does. */
    boolean firstCounts() {
        return CellCounts.of(body, 0).allWhole()
                && body.stream().map(sample::firstText).distinct().count() == body.size();
    }

    /** Whether a line has whole numbers alone, and not all the same, where the rows below have hardly any. */
    boolean areWholesOverFractions(Line line, List<Line> below) {
        int labels = hasFirst() && !line.kind(0).isNumber() ? 1 : 0;
        if (below.size() < 3 || count(line, Kind.WHOLE) < size() - labels) {
            return false;
        }
        long wholes =
                below.stream().mapToLong(row -> count(row, Kind.WHOLE) - labels).sum();
        long fractions =
                below.stream().mapToLong(row -> count(row, Kind.NUMBER)).sum();
        return fractions > 9 * wholes && !series(line).isConstant();
    }

    /** Whether whole numbers rise after a label that is unlike those below. */
    boolean risesAndStartsUnlike(Line line, List<Line> below) {
        return count(line, Kind.WHOLE) > 2
                && count(line, Kind.NUMBER) == 0
                && startsUnlike(line, below)
                && series(line).isRising();
    }

    /** Whether a line starts with a word that has no digit, where the labels below all have one. */
    boolean startsUnlike(Line line, List<Line> below) {
        Predicate<Line> numbered = row -> sample.firstText(row).chars().anyMatch(Character::isDigit);
        return line.kind(0) == Kind.WORD
                && below.size() > 2
                && !numbered.test(line)
                && below.stream().allMatch(numbered);
    }

    /** Whether each number of a line lies further from the first rows of its column than these lie apart. */
    boolean standsApart(Line line) {
        double[] own = sample.numbers(line);
        List<double[]> rows = body.stream().limit(20).map(sample::numbers).toList();
        return rows.size() > 3
                && IntStream.of(columns).allMatch(column -> {
                    DoubleSummaryStatistics seen =
                            rows.stream().mapToDouble(row -> row[column]).summaryStatistics();
                    double spread = seen.getMax() - seen.getMin();
                    return own[column] > seen.getMax() + 2 * spread || own[column] < seen.getMin() - 2 * spread;
                });
    }
}
