package dsvd.job.project;

import dsvd.formats.Input;
import dsvd.formats.ReadOptions;
import dsvd.matrix.MatrixSource;

/**
 * The rows to project.
 *
 * @param lacksZeroColumns whether their format leaves out a column that is all zero
 */
record NewRows(Input input, MatrixSource source, ReadOptions options, boolean lacksZeroColumns) {}
