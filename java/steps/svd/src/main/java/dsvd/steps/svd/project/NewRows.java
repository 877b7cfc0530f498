package dsvd.steps.svd.project;

import dsvd.formats.Input;
import dsvd.formats.ReadOptions;
import dsvd.matrix.Manifest;
import java.nio.file.Path;

/**
 * The rows to project, as shards in {@code folder}.
 *
 * @param lacksZeroColumns whether their format leaves out a column that is all zero
 */
record NewRows(Input input, Path folder, Manifest manifest, ReadOptions options, boolean lacksZeroColumns) {}
