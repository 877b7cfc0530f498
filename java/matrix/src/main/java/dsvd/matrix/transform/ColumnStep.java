package dsvd.matrix.transform;

/** A step that shifts, scales or bounds each column that is kept. The solver applies these, as they may move zeros. */
public sealed interface ColumnStep extends TransformStep permits Center, Scale, Clip, ColumnWeights {
    /**
     * What is known of a column, within the bounds of the steps so far.
     *
     * @param deviation its sample standard deviation, or 0 if it is constant
     * @param weight what the user gave for it
     */
    record Column(double mean, double deviation, double weight) {}

    /** It holds float64, one for each column that is kept. */
    @Override
    String file();

    /** The parameter of a column, when this step follows the ones that make {@code earlier}. */
    double fit(Column column, ColumnMap earlier);

    ColumnMap after(ColumnMap earlier, double parameter);
}
