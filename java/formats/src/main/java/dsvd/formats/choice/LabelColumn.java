package dsvd.formats.choice;

import dsvd.formats.text.Examples;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.preprocess.Side;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.ObjIntConsumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The labels of {@code count} rows or columns in a folder, and the {@code key} by which each is compared. */
public record LabelColumn(Path folder, Labels labels, long count, UnaryOperator<List<String>> key) {
    /** With all their parts. */
    public LabelColumn(Path folder, Labels labels, long count) {
        this(folder, labels, count, label -> label);
    }

    /** The labels or annotations of a side of a matrix. */
    LabelColumn(MatrixSource source, Side side, Labels labels) {
        this(source.labelFolder(), labels, side.length(source));
    }

    /** The annotation, or else the part of the labels, that has this name. */
    static @Nullable LabelColumn named(MatrixSource source, Side side, String name) {
        for (Labels labels : Arrays.asList(side.annotations(source), side.labels(source))) {
            if (labels != null && labels.names().contains(name)) {
                return new LabelColumn(source, side, labels).only(labels.names().indexOf(name));
            }
        }
        return null;
    }

    LabelColumn by(UnaryOperator<List<String>> other) {
        return new LabelColumn(folder, labels, count, other);
    }

    LabelColumn only(int part) {
        return by(label -> List.of(label.get(part)));
    }

    LabelColumn only(List<Integer> parts) {
        return parts.size() == 1
                ? only(parts.getFirst())
                : by(label -> parts.stream().map(label::get).toList());
    }

    Labels.Reader open() {
        return labels.open(folder);
    }

    /** The key of the next label, as one text. */
    String next(Labels.Reader reader) {
        return textOf(reader.next());
    }

    private String textOf(List<String> label) {
        List<String> parts = key.apply(label);
        return parts.size() == 1 ? parts.getFirst() : String.join(Examples.JOINT, parts);
    }

    String first() {
        try (Labels.Reader reader = open()) {
            return next(reader);
        }
    }

    /** Shows each key with its position. */
    void forEach(ObjIntConsumer<String> action) {
        forEachLabel((label, index) -> action.accept(textOf(label), index));
    }

    public void forEachLabel(ObjIntConsumer<List<String>> action) {
        try (Labels.Reader reader = open()) {
            for (long index = 0; index < count; index++) {
                action.accept(reader.next(), (int) index);
            }
        }
    }
}
