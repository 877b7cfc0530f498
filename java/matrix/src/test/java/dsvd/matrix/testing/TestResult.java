package dsvd.matrix.testing;

import dsvd.matrix.Labels;
import dsvd.matrix.MatrixDescription;
import dsvd.matrix.Npy;
import dsvd.matrix.Origin;
import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.result.Summary;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.transform.Center;
import dsvd.matrix.transform.Scale;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** A result folder from factors that a test chooses, right or wrong. {@code u[i]} and {@code v[i]} are vectors. */
public final class TestResult {
    public double[][] u;
    public double[] s;
    public double[][] v;
    public double[] residuals;
    public double norm;
    public double[] mean;
    public double[] scale;
    public Precision precision = Precision.FLOAT64;
    public boolean converged = true;
    public boolean ownStoppingRule;
    public List<String> rowLabels;

    public TestResult(double[][] u, double[] s, double[][] v, double norm) {
        this.u = u;
        this.s = s;
        this.v = v;
        this.norm = norm;
        this.residuals = new double[s.length];
    }

    public Path write(Path folder) {
        try (StagedFolder staged = Summary.stage(folder)) {
            Path out = staged.path();
            writeFactor(out.resolve("U.npy"), u);
            writeFactor(out.resolve("V.npy"), v);
            Npy.writeVector(out.resolve("S.npy"), precision, s);
            if (mean != null) {
                Npy.writeVector(out.resolve(Center.FILE), Precision.FLOAT64, mean);
            }
            if (scale != null) {
                Npy.writeVector(out.resolve(Scale.FILE), Precision.FLOAT64, scale);
            }
            if (rowLabels != null) {
                try (Labels.Writer labels = new Labels.Writer(out.resolve(Labels.ROWS_FILE))) {
                    rowLabels.forEach(label -> labels.add(List.of(label)));
                }
            }
            summary(List.of(out.toFile().list())).write(out);
            staged.commit();
        }
        return folder;
    }

    private void writeFactor(Path file, double[][] vectors) {
        MemorySegment values = MemorySegment.ofArray(new byte[vectors[0].length * s.length * precision.bytes()]);
        for (int i = 0; i < s.length; i++) {
            for (int row = 0; row < vectors[i].length; row++) {
                precision.set(values, (long) row * s.length + i, vectors[i][row]);
            }
        }
        try (Npy npy = Npy.create(file, precision, vectors[0].length, s.length)) {
            npy.write(0, values);
        }
    }

    private Summary summary(List<String> files) {
        MatrixShape shape = new MatrixShape(u[0].length, v[0].length, Storage.DENSE, precision);
        Labels labels = rowLabels == null ? null : new Labels(Labels.ROWS_FILE, List.of("name"));
        var metadata = new MatrixDescription.Metadata(new Origin("partition", "test", Map.of(), null), labels, null);
        List<Double> shares = Arrays.stream(s)
                .mapToObj(x -> norm == 0 ? 0 : Math.pow(x / norm, 2))
                .toList();
        return new Summary(
                Summary.VERSION,
                new Summary.Matrix(shape, shape.rows() * shape.cols(), "", metadata, null),
                new Summary.Settings(
                        s.length,
                        precision.defaultTolerance(),
                        0,
                        mean != null,
                        scale != null,
                        null,
                        Map.of(),
                        List.of("svd")),
                new Summary.Verdict(
                        "lanczos", converged, ownStoppingRule, null, "A test wrote it.", List.of(), List.of()),
                new Summary.Values(
                        Arrays.stream(s).boxed().toList(),
                        Arrays.stream(residuals).boxed().toList(),
                        null,
                        shares,
                        norm),
                new Summary.Environment("cpu", "cpu", false, 1, 1, null, Map.of(), "test"),
                new Summary.Cost(1, 1, 1, 0, 0, 0, new Summary.Seconds(1, 1, 0, 0, 0), new Summary.PeakMemory(0, 0)),
                files);
    }
}
