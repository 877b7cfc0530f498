package dsvd.job;

import dsvd.formats.choice.Choices;
import dsvd.formats.choice.Covariates;
import dsvd.formats.choice.FeatureTypes;
import dsvd.formats.choice.Ranges;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.Npy;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.preprocess.Preprocessing;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.preprocess.SourcePasses;
import dsvd.matrix.regression.Covariate;
import dsvd.matrix.regression.Design;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.transform.FeatureType;
import dsvd.matrix.transform.Select;
import dsvd.matrix.transform.StepParameters;
import dsvd.matrix.transform.Transform;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Fits the parameters of steps to a matrix, and keeps them for its result. Rank 0 alone reads labels and the user's other files. */
public final class FittedParameters implements StepParameters {
    private final Preprocessing matrix;
    private final MatrixSource input;
    private final SourcePasses.Setting setting;
    private final Choices choices;
    private final Ranks ranks;
    private final @Nullable String table;
    private final List<String> attributes;
    /** Each writes one file into a folder. */
    private final Map<String, Consumer<Path>> files = new LinkedHashMap<>();

    /** {@code table} is the file of {@code --covariates}, in which the {@code attributes} may be. */
    public FittedParameters(
            Preprocessing matrix, SourcePasses.Setting setting, @Nullable String table, List<String> attributes) {
        this.matrix = matrix;
        this.input = matrix.source();
        this.setting = setting;
        this.choices = new Choices(input, setting);
        this.ranks = setting.ranks();
        this.table = table;
        this.attributes = attributes;
    }

    /** Those of the columns that are kept. */
    double[] weights(String by) {
        BitSet kept = matrix.keptSet(Side.COLUMNS);
        return ofRoot(kept.cardinality(), () -> choices.weights(by, kept));
    }

    private double[] ofRoot(int length, Supplier<double[]> work) {
        double[] values = ranks.rank() == 0 ? work.get() : new double[length];
        ranks.sum(MemorySegment.ofArray(values));
        return values;
    }

    /** Refuses a covariate that is nowhere, before any pass. */
    void requireCovariates(Transform asked) {
        if (ranks.rank() == 0 && (table != null || asked.regression().isPresent() || !attributes.isEmpty())) {
            Covariates found = covariates(new BitSet());
            Stream.concat(
                            attributes.stream().map(name -> new Covariate(name, Covariate.Source.LABEL)),
                            asked.regression().stream().flatMap(step -> step.covariates().stream()))
                    .filter(covariate -> !covariate.name().equals(Covariate.TOTAL_COUNTS))
                    .forEach(found::require);
        }
    }

    private Covariates covariates(BitSet rows) {
        return new Covariates(input, rows, table, attributes, setting);
    }

    /** That of the rows that are kept. The other ranks get the number of a factor's levels, and not their names. */
    Design design(List<Covariate> asked) {
        BitSet rows = matrix.keptSet(Side.ROWS);
        Covariates found = ranks.rank() == 0 ? covariates(rows) : null;
        List<Covariate> fitted = new ArrayList<>();
        double[][] values = new double[asked.size()][];
        for (Covariate covariate : asked) {
            boolean total = covariate.name().equals(Covariate.TOTAL_COUNTS)
                    && !ranks.broadcastFromRoot(found != null && found.has(covariate));
            Covariates.Found own = found == null || total ? null : found.fit(covariate);
            double[] all = total
                    ? matrix.rowTotals()
                    : ofRoot(
                            Side.ROWS.length(input),
                            () -> Objects.requireNonNull(own).values());
            double[] kept = rows.stream().mapToDouble(row -> all[row]).toArray();
            values[fitted.size()] = kept;
            int levels = (int)
                    ranks.broadcastFromRoot(own == null ? 0 : own.covariate().terms() - 1);
            Covariate known = own != null
                    ? own.covariate()
                    : new Covariate(
                            covariate.name(),
                            total ? Covariate.Source.TOTAL : covariate.source(),
                            Collections.nCopies(levels, ""),
                            0,
                            1);
            fitted.add(levels == 0 ? known.over(kept) : known);
        }
        return new Design(fitted, values);
    }

    @Override
    public double[] batches(String label, BitSet rows) {
        matrix.cost().hold(Double.BYTES * input.rows());
        return ofRoot(
                Side.ROWS.length(input),
                () -> covariates(rows)
                        .fit(new Covariate(Covariate.factorOf(label), Covariate.Source.LABEL))
                        .values());
    }

    @Override
    public BitSet chosen(String file, Side side, String by) {
        return maskOfRoot(file, side, () -> choices.mask(side, by));
    }

    private BitSet maskOfRoot(String file, Side side, Supplier<BitSet> fit) {
        return mask(file, side, () -> ranks.setFromRoot(side.length(input), fit));
    }

    @Override
    public Map<Side, BitSet> selected(Select step) {
        Map<Side, BitSet> found = ranks.rank() == 0 ? new Ranges(input, step.ranges()).masks() : Map.of();
        Map<Side, BitSet> masks = new EnumMap<>(Side.class);
        for (Side side : Side.values()) {
            if (ranks.broadcastFromRoot(found.containsKey(side))) {
                masks.put(side, maskOfRoot(Select.fileOf(side), side, () -> Objects.requireNonNull(found.get(side))));
            }
        }
        return masks;
    }

    @Override
    public BitSet matching(String file, String pattern) {
        return maskOfRoot(
                file,
                Side.COLUMNS,
                () -> choices.matching(pattern)
                        .filter(mask -> !mask.isEmpty())
                        .orElseThrow(
                                () -> Failure.badInput(
                                        matrix.name() + "--max-share: no label of a column matches \"" + pattern
                                                + "\". Case counts. If the columns have ids, add their names with --var-labels.")));
    }

    @Override
    public boolean fits() {
        return true;
    }

    @Override
    public Side sideOfFeatures() {
        boolean inRows = ranks.rank() == 0 && new FeatureTypes(input).side() == Side.ROWS;
        return ranks.broadcastFromRoot(inRows) ? Side.ROWS : Side.COLUMNS;
    }

    @Override
    public BitSet ofType(String type, Side side) {
        return maskOfRoot(FeatureType.FILE, side, () -> new FeatureTypes(input).mask(side, type));
    }

    @Override
    public BitSet mask(String file, Side side, Supplier<BitSet> fit) {
        BitSet mask = fit.get();
        files.put(file, folder -> Masks.write(folder.resolve(file), mask, side.length(input)));
        return mask;
    }

    @Override
    public double[] values(String file, Supplier<double[]> fit) {
        double[] values = fit.get();
        files.put(file, folder -> Npy.writeVector(folder.resolve(file), Precision.FLOAT64, values));
        return values;
    }

    @Override
    public void keep(String file, double[][] vectors, boolean asColumns) {
        files.put(file, folder -> Npy.writeVectors(folder.resolve(file), vectors, asColumns));
    }

    /** Returns the names of the files. */
    List<String> write(Path folder) {
        files.values().forEach(writer -> writer.accept(folder));
        return List.copyOf(files.keySet());
    }
}
