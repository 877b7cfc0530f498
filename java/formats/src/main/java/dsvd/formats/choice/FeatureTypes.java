package dsvd.formats.choice;

import dsvd.formats.LabelFiles;
import dsvd.formats.text.Examples;
import dsvd.formats.text.Text;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixDescription;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.runtime.Failure;
import java.util.BitSet;
import java.util.HashSet;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The type of each feature of a matrix, such as "Gene Expression" or "Peaks". */
public record FeatureTypes(MatrixSource source) {
    public boolean areOn(Side side) {
        return types(side) != null;
    }

    public Side side() {
        return Stream.of(Side.COLUMNS, Side.ROWS)
                .filter(this::areOn)
                .findFirst()
                .orElseThrow(
                        () -> Failure.badInput(
                                "--feature-type does not apply: the matrix has no types of features. They are in"
                                        + " the files of Cell Ranger 3 and later, and in the column feature_types of AnnData's var."));
    }

    /** The features of this type, of which there must be some. */
    public BitSet mask(Side side, String type) {
        BitSet mask = new BitSet();
        Set<String> seen = new HashSet<>();
        Examples known = new Examples();
        Objects.requireNonNull(types(side)).forEach((text, index) -> {
            mask.set(index, text.equals(type));
            if (seen.size() < LabelFiles.MOST_FEATURE_TYPES && seen.add(text)) {
                known.add(text);
            }
        });
        if (mask.isEmpty()) {
            throw Failure.badInput(
                    "--feature-type is " + Text.quoted(type) + ", and the features have the types " + known + ".");
        }
        return mask;
    }

    private @Nullable LabelColumn types(Side side) {
        Labels labels = side.labels(source);
        int part = labels == null ? -1 : LabelFiles.featureTypePart(labels.names());
        return labels != null && part >= 0
                ? new LabelColumn(source, side, labels).only(part)
                : LabelColumn.named(source, side, MatrixDescription.Annotations.FEATURE_TYPE);
    }
}
