package dsvd.matrix;

import dsvd.matrix.file.Json;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What shards, sources and results all say about their matrix. */
public interface MatrixDescription {
    /**
     * Where a matrix came from, and what its rows and columns are called.
     *
     * @param grid the dimensions that were flattened into the columns, if there are several
     * @param calendar that of the rows' dates, by its name in the CF conventions, unless it is the standard one
     */
    record Metadata(
            Origin origin,
            @Nullable Labels rowLabels,
            @Nullable Labels columnLabels,
            @Nullable List<Long> grid,
            @Nullable Assay assay,
            @Nullable String calendar)
            implements Json.Inline {
        public Metadata(Origin origin, @Nullable Labels rowLabels, @Nullable Labels columnLabels) {
            this(origin, rowLabels, columnLabels, null, null, null);
        }
    }

    /** What transforms can ask about the rows and columns, beside their labels: boolean columns, types of features, and latitudes. */
    record Annotations(
            @Nullable Labels rowAnnotations, @Nullable Labels columnAnnotations) implements Json.Inline {
        public static final Annotations NONE = new Annotations(null, null);
        public static final String FEATURE_TYPE = "feature_type";
        public static final String LATITUDE = "latitude";

        /** The name under which they have a column of AnnData's obs that a transform has asked for. */
        public static String attribute(String column, boolean categorical) {
            return (categorical ? "levels of " : "values of ") + column;
        }
    }

    MatrixShape shape();

    Metadata metadata();

    default long rows() {
        return shape().rows();
    }

    default long cols() {
        return shape().cols();
    }

    default Storage storage() {
        return shape().storage();
    }

    default Precision precision() {
        return shape().precision();
    }

    default Origin origin() {
        return metadata().origin();
    }

    default @Nullable Labels rowLabels() {
        return metadata().rowLabels();
    }

    default @Nullable Labels columnLabels() {
        return metadata().columnLabels();
    }
}
