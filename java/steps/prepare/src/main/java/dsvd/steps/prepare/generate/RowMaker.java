package dsvd.steps.prepare.generate;

/** Makes the rows of the tall form of one kind of matrix. One thread uses a maker. */
sealed interface RowMaker permits UniformRows, ZipfRows, PlantedRows {
    /** Fills an empty {@code row} with row {@code index}. Sparse entries come in rising column order. */
    void make(long index, Row row);
}
