package dsvd.validate;

import dsvd.matrix.Failure;
import dsvd.matrix.Npy;
import dsvd.matrix.Precision;
import dsvd.matrix.prepare.Preparation;
import dsvd.matrix.prepare.PreparationSize;
import dsvd.matrix.prepare.Side;
import dsvd.matrix.transform.Center;
import dsvd.matrix.transform.Clip;
import dsvd.matrix.transform.ColumnWeights;
import dsvd.matrix.transform.Scale;
import dsvd.matrix.transform.Transform;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/** Brings clipping and weights to the form that {@link StoredTransform} knows: tiles within bounds, a mean and a scale. */
final class ClippedColumns {
    private ClippedColumns() {}

    /** The most that {@link #of} holds. */
    static long bytes(Transform transform, PreparationSize size) {
        return transform.has(Clip.class)
                ? 7 * size.vector(Side.COLUMNS) + size.buffers()
                : transform.has(ColumnWeights.class) ? 3 * size.vector(Side.COLUMNS) : 0;
    }

    /** Adds any bounds to {@code matrix}, and writes the means and scales that then apply into {@code scratch}. */
    static StoredTransform.Parameters of(StoredResult result, Preparation matrix, Path scratch) {
        Transform transform = result.summary().transform();
        double[] means = column(result, matrix, transform.centers(), Center.FILE, 0);
        double[] scales = column(result, matrix, transform.scales(), Scale.FILE, 1);
        for (Clip clip : transform.only(Clip.class)) {
            double[] clippedMeans = column(result, matrix, true, Clip.FILE, 0);
            double[] lows = matrix.vector(Side.COLUMNS);
            double[] highs = matrix.vector(Side.COLUMNS);
            double[] zeros = matrix.vector(Side.COLUMNS);
            for (int j = 0; j < means.length; j++) {
                lows[j] = means[j] - clip.limit() * scales[j];
                highs[j] = means[j] + clip.limit() * scales[j];
                zeros[j] = lows[j] > 0 ? lows[j] : highs[j] < 0 ? highs[j] : 0;
                means[j] = means[j] + clippedMeans[j] * scales[j] - zeros[j];
            }
            matrix.rewrite(line -> {
                for (int i = 0; i < line.count; i++) {
                    int j = (int) line.column(i);
                    double x = line.values[i];
                    line.values[i] = (x < lows[j] ? lows[j] : x > highs[j] ? highs[j] : x) - zeros[j];
                }
            });
        }
        double[] weights = column(result, matrix, transform.has(ColumnWeights.class), ColumnWeights.FILE, 1);
        Arrays.setAll(scales, j -> scales[j] / weights[j]);
        Path folder = Failure.onFile(scratch, () -> Files.createTempDirectory(scratch, "columns"));
        Path meanFile = folder.resolve(transform.has(Clip.class) ? Clip.FILE : Center.FILE);
        Npy.writeVector(meanFile, Precision.FLOAT64, means);
        Npy.writeVector(folder.resolve(Scale.FILE), Precision.FLOAT64, scales);
        return new StoredTransform.Parameters(transform.centers() ? meanFile : null, folder.resolve(Scale.FILE), false);
    }

    private static double[] column(
            StoredResult result, Preparation matrix, boolean stored, String file, double otherwise) {
        double[] values = matrix.vector(Side.COLUMNS);
        Arrays.fill(values, otherwise);
        if (stored) {
            try (Npy npy = Npy.open(result.folder().resolve(file))) {
                npy.forEachRow((row, block, first) ->
                        values[(int) row] = npy.precision().get(block, first));
            }
        }
        return values;
    }
}
