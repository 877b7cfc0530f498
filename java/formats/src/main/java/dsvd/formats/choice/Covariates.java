package dsvd.formats.choice;

import dsvd.cloud.Location;
import dsvd.formats.Input;
import dsvd.formats.text.Examples;
import dsvd.formats.text.Text;
import dsvd.matrix.Calendar;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixDescription;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.regression.Covariate;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import java.util.Arrays;
import java.util.BitSet;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.ObjIntConsumer;
import java.util.function.ToIntFunction;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Finds the values of covariates for the rows of a matrix: in a table, in AnnData's obs, in the labels, or from their dates. */
public final class Covariates {
    private static final Pattern MISSING = Pattern.compile("(?i)|n/?a|#n/a|<na>|nan|null|[+-]?inf(inity)?");
    private static final Pattern LARGE = Pattern.compile("-?(\\d{16,30}|\\d(\\.\\d+)?[eE]\\+?\\d\\d)");
    private static final int MOST_LEVELS = 100_000;
    /** Whole numbers with no more values than this may well be the codes of categories. */
    private static final int FEW_VALUES = 50;

    /**
     * A covariate as fitted to some rows.
     *
     * @param values for each row of the matrix its number, or that of its level; 0 for a row that was not asked for
     */
    @SuppressWarnings("ArrayRecordComponent")
    public record Found(Covariate covariate, double[] values) {}

    /** Shows a text for each row that is asked for. {@code categorical} is null unless the file says what it is. */
    private record Column(
            String title,
            Covariate.Source source,
            @Nullable Boolean categorical,
            Consumer<ObjIntConsumer<String>> cells) {}

    private final MatrixSource source;
    private final BitSet rows;
    private final Progress progress;
    private final @Nullable String tableName;
    private final @Nullable CovariateTable table;

    /** {@code wanted} are the columns that may be asked of the {@code table}. */
    public Covariates(
            MatrixSource source,
            BitSet rows,
            @Nullable String table,
            List<String> wanted,
            SourcePasses.Setting setting) {
        this.source = source;
        this.rows = rows;
        this.progress = setting.progress();
        this.tableName = table;
        this.table =
                table == null ? null : new CovariateTable(new Input(Location.recorded(table)), wanted, source, setting);
    }

    public boolean has(Covariate covariate) {
        return column(covariate).isPresent();
    }

    public void require(Covariate covariate) {
        var _ = required(covariate);
    }

    /** Text is a factor, whose levels are numbered as they come. */
    public Found fit(Covariate asked) {
        Column column = required(asked);
        boolean factor = !asked.name().equals(asked.column())
                || Boolean.TRUE.equals(column.categorical)
                || !holdsNumbers(column);
        Map<String, Integer> levels = new LinkedHashMap<>();
        double[] values = values(
                column,
                !factor
                        ? null
                        : text -> {
                            if (levels.size() == MOST_LEVELS) {
                                throw Failure.badInput(column.title + " has more than " + MOST_LEVELS
                                        + " levels, which is past the limit.");
                            }
                            return levels.computeIfAbsent(text, _ -> levels.size());
                        });
        if (!factor
                && column.categorical == null
                && DoubleStream.of(values).allMatch(value -> value == Math.rint(value))) {
            long distinct = rows.stream()
                    .mapToDouble(row -> values[row])
                    .distinct()
                    .limit(FEW_VALUES + 1)
                    .count();
            if (distinct > 2 && distinct <= Math.min(FEW_VALUES, rows.cardinality() / 2)) {
                progress.warn(column.title + " is taken as a number, and has only " + distinct
                        + " values. If they are categories, write " + Covariate.factorOf(asked.column()) + ".");
            }
        }
        if (factor && column.categorical == null && asked.name().equals(asked.column())) {
            List<String> words = levels.keySet().stream()
                    .filter(level -> Double.isNaN(Ticks.number(level)))
                    .toList();
            if (2 * words.size() < levels.size()) {
                throw Failure.badInput(column.title + " holds numbers, but also " + Text.quoted(words.getFirst())
                        + ". Correct that, or write " + Covariate.factorOf(asked.column()) + " for categories.");
            }
        }
        return new Found(
                new Covariate(asked.name(), column.source, factor ? List.copyOf(levels.keySet()) : null, 0, 1), values);
    }

    /** The values of a fitted covariate in other rows. A level that it lacks gets the next number, and goes to {@code unseen}. */
    public double[] valuesOf(Covariate fitted, Consumer<String> unseen) {
        List<String> levels = fitted.levels();
        Map<String, Integer> numbers = new HashMap<>();
        Objects.requireNonNullElse(levels, List.<String>of()).forEach(level -> numbers.put(level, numbers.size()));
        return values(
                required(fitted),
                levels == null
                        ? null
                        : text -> numbers.computeIfAbsent(text, _ -> {
                            unseen.accept(text);
                            return levels.size();
                        }));
    }

    private static boolean holdsNumbers(Column column) {
        boolean[] numbers = {true};
        column.cells.accept((text, _) -> numbers[0] = numbers[0]
                && (!Double.isNaN(number(text)) || MISSING.matcher(text).matches()));
        return numbers[0];
    }

    /** Times in seconds or less are past the size that labels of coordinates may have. */
    private static double number(String text) {
        double value = Ticks.number(text);
        return Double.isNaN(value) && LARGE.matcher(text).matches() ? Double.parseDouble(text) : value;
    }

    private double[] values(Column column, @Nullable ToIntFunction<String> level) {
        double[] values = new double[Side.ROWS.length(source)];
        String[] last = new String[1];
        int[] lastRow = new int[1];
        column.cells.accept((text, row) -> {
            if (text.equals(last[0])) {
                values[row] = values[lastRow[0]];
                return;
            }
            last[0] = text;
            lastRow[0] = row;
            boolean missing = Boolean.TRUE.equals(column.categorical)
                    ? text.isEmpty()
                    : MISSING.matcher(text).matches();
            values[row] = missing ? Double.NaN : level == null ? number(text) : level.applyAsInt(text);
            if (Double.isNaN(values[row])) {
                throw Failure.badInput(column.title + " is " + (text.isEmpty() ? "missing" : Text.quoted(text))
                        + " for " + rowTitle(row) + ". Give it a " + (level == null ? "finite number" : "level")
                        + ", or leave the row out with --keep-rows.");
            }
        });
        return values;
    }

    private String rowTitle(int row) {
        Labels labels = source.rowLabels();
        String[] label = {""};
        if (labels != null) {
            new LabelColumn(source.labelFolder(), labels, row + 1L)
                    .forEach((text, _) -> label[0] = " (" + Examples.quoted(text) + ")");
        }
        return "row " + (row + 1) + label[0] + " of "
                + Objects.requireNonNullElse(source.origin().input(), "the matrix");
    }

    private Column required(Covariate covariate) {
        return column(covariate).orElseThrow(() -> {
            Labels labels = source.rowLabels();
            String has = labels == null
                    ? "The rows have no labels."
                    : "The rows have the labels "
                            + labels.names().stream().map(Text::quoted).toList() + ".";
            String name = Objects.requireNonNullElse(source.origin().input(), "The matrix") + ": ";
            return Failure.badInput(
                    isOfDates(covariate)
                            ? name + "--anomalies and --detrend need rows that are labelled with dates. " + has
                            : name + Text.quoted(covariate.column())
                                    + " is not a label of the rows, a column of obs in every file, or one of --covariates. "
                                    + has
                                    + (table == null
                                            ? ""
                                            : " " + tableName + " has "
                                                    + table.header().stream()
                                                            .map(Text::quoted)
                                                            .toList() + "."));
        });
    }

    private static boolean isOfDates(Covariate covariate) {
        return EnumSet.of(Covariate.Source.MONTH, Covariate.Source.DAY, Covariate.Source.TIME)
                .contains(covariate.source());
    }

    private Optional<Column> column(Covariate covariate) {
        if (isOfDates(covariate)) {
            return ofDates(covariate.source());
        }
        String name = covariate.column();
        String title = "The covariate " + Text.quoted(name);
        CovariateTable given = table;
        if (given != null && given.header().contains(name)) {
            return Optional.of(new Column(
                    title + " in " + tableName,
                    Covariate.Source.TABLE,
                    null,
                    action -> given.forEach(name, rows, action)));
        }
        for (Boolean categorical : Arrays.asList(true, false, null)) {
            LabelColumn labels = LabelColumn.named(
                    source,
                    Side.ROWS,
                    categorical == null ? name : MatrixDescription.Annotations.attribute(name, categorical));
            if (labels != null) {
                return Optional.of(
                        new Column(title, Covariate.Source.LABEL, categorical, cellsOf(labels, text -> text)));
            }
        }
        return Optional.empty();
    }

    private Consumer<ObjIntConsumer<String>> cellsOf(LabelColumn labels, UnaryOperator<String> change) {
        return action -> labels.forEach((text, row) -> {
            if (rows.get(row)) {
                action.accept(change.apply(text), row);
            }
        });
    }

    private Optional<Column> ofDates(Covariate.Source kind) {
        Labels labels = source.rowLabels();
        Calendar calendar = Calendar.of(source);
        UnaryOperator<String> part = date -> Double.isNaN(calendar.days(date))
                ? ""
                : switch (kind) {
                    case MONTH -> Calendar.monthAndDay(date).substring(0, 2);
                    case DAY -> Calendar.monthAndDay(date);
                    default -> Double.toString(calendar.days(date));
                };
        return labels == null
                ? Optional.empty()
                : IntStream.range(0, labels.names().size())
                        .mapToObj(at -> new LabelColumn(source, Side.ROWS, labels).only(at))
                        .filter(dates -> Calendar.isDate(dates.first()))
                        .findFirst()
                        .map(dates ->
                                new Column("The date", kind, kind != Covariate.Source.TIME, cellsOf(dates, part)));
    }
}
