package dsvd.steps.prepare.generate;

import dsvd.matrix.Origin;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Everything that decides a generated matrix. */
record Recipe(Kind kind, MatrixShape layout, double density, Spectrum spectrum, long seed) {
    enum Kind {
        DENSE(0),
        SPARSE(1),
        PLANTED(2),
        ZIPF(3);

        /** Gives each kind random numbers of its own. Changing it would change the matrices. */
        private final int stream;

        Kind(int stream) {
            this.stream = stream;
        }

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** The draws for each row or column of the longer side, when {@code zipf} is given no density. */
    private static final double ZIPF_DRAWS = 24;

    /** The recipe of the command's options, or their refusal. */
    static Recipe of(
            Kind kind,
            long rows,
            long cols,
            @Nullable Double density,
            @Nullable String spectrum,
            Precision precision,
            long seed) {
        if (kind == Kind.SPARSE && density == null) {
            throw Failure.badInput("--kind sparse needs --density, such as 0.001.");
        }
        if (kind == Kind.DENSE && density != null && density < 1) {
            throw Failure.badInput("--kind dense has every entry. Leave out --density, or use --kind sparse.");
        }
        if (kind != Kind.PLANTED && spectrum != null) {
            throw Failure.badInput("--spectrum needs --kind planted.");
        }
        boolean dense = kind == Kind.DENSE || (kind == Kind.PLANTED && (density == null || density == 1));
        MatrixShape layout = new MatrixShape(rows, cols, dense ? Storage.DENSE : Storage.SPARSE, precision);
        double share = density != null ? density : dense ? 1 : Math.min(1, ZIPF_DRAWS / layout.shortSide());
        Spectrum values = Spectrum.parse(spectrum == null ? Spectrum.DEFAULT : spectrum, layout.shortSide());
        if (!Double.isFinite(precision.round(2 * values.value(0)))) {
            throw Failure.badInput("--spectrum has a value past the range of " + precision + ".");
        }
        Recipe recipe = new Recipe(kind, layout, share, values, seed);
        if (recipe.longestRow() > MatrixShape.MAX_ROW_ENTRIES) {
            throw Failure.badInput("One row or column would have about " + recipe.longestRow()
                    + " non-zeros, past the limit of " + MatrixShape.MAX_ROW_ENTRIES + ". Lower --density.");
        }
        return recipe;
    }

    RowMaker maker() {
        return switch (kind) {
            case DENSE, SPARSE -> new UniformRows(layout, density, key());
            case PLANTED -> new PlantedRows(layout, density, spectrum, key());
            case ZIPF -> new ZipfRows(layout, density, key());
        };
    }

    private long key() {
        return Draws.at(seed, kind.stream);
    }

    /** About the size of all tiles. */
    double bytes() {
        int indexBytes = layout.storage() == Storage.SPARSE ? 4 : 0;
        double entry = layout.precision().bytes() + indexBytes;
        return layout.longSide() * (density * layout.shortSide() * entry + indexBytes);
    }

    /** The stored entries that no row is likely to pass. */
    long longestRow() {
        double mean =
                switch (kind) {
                    case DENSE, SPARSE -> density * layout.shortSide();
                    case PLANTED -> PlantedRows.blocks(layout, density).size(0);
                    case ZIPF -> new ZipfRows(layout, density, key()).mostDraws();
                };
        return (long) Math.min(layout.shortSide(), mean + 8 * Math.sqrt(mean) + 8);
    }

    /** The heap of one maker with its row. */
    long makerBytes() {
        return longestRow() * (kind == Kind.PLANTED ? PlantedRows.BYTES_PER_ORDER : kind == Kind.ZIPF ? 48 : 20);
    }

    Origin origin() {
        Map<String, Object> options = new LinkedHashMap<>();
        options.put("kind", kind.toString());
        options.put("rows", layout.rows());
        options.put("cols", layout.cols());
        if (layout.storage() == Storage.SPARSE) {
            options.put("density", density);
        }
        if (kind == Kind.PLANTED) {
            options.put("spectrum", spectrum.text());
        }
        options.put("seed", seed);
        options.put("precision", layout.precision().toString());
        return new Origin(
                "generate", null, options, kind == Kind.PLANTED ? spectrum.leading(layout.shortSide()) : null);
    }
}
