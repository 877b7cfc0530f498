package dsvd.matrix.transform;

import dsvd.matrix.preprocess.Preprocessing;

/** A step that leaves out rows or columns, or changes stored values and keeps zeros. These come first. */
public sealed interface EntryStep extends TransformStep
        permits FeatureType, Keep, Select, Missing, Filter, RowTotals, Genotypes, Normalize, Log1p, Tfidf, TopVariable {

    /** Adds its change to the matrix, and returns itself as fitted. */
    EntryStep preprocess(Preprocessing matrix, StepParameters parameters);
}
