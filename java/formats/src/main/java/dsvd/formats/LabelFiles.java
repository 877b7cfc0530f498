package dsvd.formats;

import dsvd.formats.array.AnnDataFrame;
import dsvd.formats.array.MatrixFile;
import dsvd.formats.market.TenxReader;
import dsvd.formats.text.Text;
import dsvd.matrix.Assay;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixDescription;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.MatrixShape;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Writes the labels and annotations of a file's rows and columns as those of the matrix, which {@code --transpose} turns round. */
public final class LabelFiles implements AutoCloseable {
    /** No more are kept for a message. */
    public static final int MOST_FEATURE_TYPES = 16;

    private static final String ROW_ANNOTATIONS = "row-annotations.jsonl";
    private static final String COLUMN_ANNOTATIONS = "column-annotations.jsonl";

    private record Started(Labels labels, Labels.Writer writer) {}

    private final Reading reading;
    private final Supplier<Path> folder;
    /** By the name of their file. */
    private final Map<String, Started> files = new HashMap<>();

    private final Set<String> featureTypes = new LinkedHashSet<>();

    private boolean logarithms;
    private @Nullable String calendar;
    private @Nullable List<Long> grid;

    public LabelFiles(Reading reading, Supplier<Path> folder) {
        this.reading = reading;
        this.folder = folder;
    }

    /** The part of labels with these names that is the type of a feature, or -1. */
    public static int featureTypePart(List<String> names) {
        return names.equals(TenxReader.FEATURE_NAMES) ? names.size() - 1 : names.indexOf(AnnDataFrame.FEATURE_TYPES);
    }

    public MatrixSink.LabelList ofRows(List<String> names) {
        return start(Labels.ROWS_FILE, Labels.COLUMNS_FILE, names);
    }

    public MatrixSink.LabelList ofColumns(List<String> names) {
        return start(Labels.COLUMNS_FILE, Labels.ROWS_FILE, names);
    }

    public void label(MatrixFile file, LongConsumer memory) {
        file.labels(true, this::ofRows, memory);
        file.labels(false, this::ofColumns, memory);
        file.featureTypes(this::addFeatureType, memory);
        logarithms = file.holdsLogarithms();
        calendar = file.calendar(!reading.options().transpose());
        if (file.grid().size() > 1 && !reading.options().transpose()) {
            grid = file.grid();
        }
    }

    public void annotate(MatrixFile file, LongConsumer memory) {
        file.annotations(true, names -> start(ROW_ANNOTATIONS, COLUMN_ANNOTATIONS, names), memory);
        file.annotations(false, names -> start(COLUMN_ANNOTATIONS, ROW_ANNOTATIONS, names), memory);
    }

    private MatrixSink.LabelList start(String straight, String transposed, List<String> names) {
        String file = reading.options().transpose() ? transposed : straight;
        remove(file);
        Started started = new Started(
                new Labels(file, List.copyOf(names)),
                new Labels.Writer(folder.get().resolve(file)));
        files.put(file, started);
        int type = featureTypePart(names);
        return new MatrixSink.LabelList() {
            @Override
            public void add(List<String> labels) {
                started.writer.add(labels);
                if (type >= 0) {
                    addFeatureType(labels.get(type));
                }
            }

            @Override
            public boolean addGrid(List<List<String>> texts, long[] repeats, long count) {
                started.writer.addGrid(texts, repeats, count);
                if (type >= 0) {
                    texts.get(type).forEach(LabelFiles.this::addFeatureType);
                }
                return true;
            }

            @Override
            public void axes(List<Labels.Axis> axes) {
                files.put(file, new Started(new Labels(file, started.labels.names(), axes), started.writer));
            }

            @Override
            public void discard() {
                remove(file);
            }
        };
    }

    private void remove(String file) {
        Started started = files.remove(file);
        if (started != null) {
            started.writer.close();
            Path stale = folder.get().resolve(file);
            Failure.onFile(stale, () -> Files.delete(stale));
        }
    }

    private void addFeatureType(String type) {
        if (featureTypes.size() < MOST_FEATURE_TYPES) {
            featureTypes.add(type);
        }
    }

    /** Ends the files of the labels, which must hold one for each row and column. */
    public MatrixDescription.Metadata finish(MatrixShape shape) {
        LabelsBeside.read(reading.input(), Side.ROWS, this::ofRows);
        LabelsBeside.read(reading.input(), Side.COLUMNS, this::ofColumns);
        Labels rows = finish(Labels.ROWS_FILE, shape.rows(), "row");
        Labels columns = finish(Labels.COLUMNS_FILE, shape.cols(), "column");
        note("row", rows);
        note("column", columns);
        return new MatrixDescription.Metadata(
                reading.origin(), rows, columns, grid, Assay.of(featureTypes, logarithms), calendar);
    }

    public MatrixDescription.Annotations annotations(MatrixShape shape) {
        return new MatrixDescription.Annotations(
                finish(ROW_ANNOTATIONS, shape.rows(), "row"), finish(COLUMN_ANNOTATIONS, shape.cols(), "column"));
    }

    private @Nullable Labels finish(String file, long expected, String line) {
        Started started = files.get(file);
        if (started == null) {
            return null;
        }
        started.writer.close();
        if (started.writer.lines() != expected) {
            throw reading.input()
                    .bad("it has " + started.writer.lines() + " labels for " + expected + " " + line + "s.");
        }
        return started.labels;
    }

    private void note(String line, @Nullable Labels labels) {
        if (labels != null) {
            List<String> names = labels.names().stream().map(Text::quoted).toList();
            reading.progress().note(line + " labels: " + String.join(", ", names));
        }
    }

    @Override
    public void close() {
        files.values().forEach(started -> started.writer.close());
    }
}
