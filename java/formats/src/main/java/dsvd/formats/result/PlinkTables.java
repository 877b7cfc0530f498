package dsvd.formats.result;

import dsvd.formats.text.Examples;
import dsvd.matrix.Labels;
import dsvd.matrix.Npy;
import dsvd.matrix.file.CsvCell;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import java.io.BufferedWriter;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** The files of {@code plink2 --pca}: the eigenvalues of the relationship matrix A·Aᵀ / variants, and its eigenvectors. */
public final class PlinkTables {
    private static final int DIGITS = 6;

    private PlinkTables() {}

    /** Writes them from the factors in a staged folder, and returns their names. */
    public static List<String> write(Path folder, long variants, Labels samples, Progress progress) {
        Path values = folder.resolve("pca.eigenval");

        Failure.onFile(
                values,
                () -> Files.write(
                        values,
                        DoubleStream.of(Npy.readAll(folder.resolve("S.npy")))
                                .mapToObj(sigma -> rounded(sigma * sigma / (double) variants))
                                .toList()));
        return List.of("pca.eigenval", writeVectors(folder, "U", _ -> 1, samples, progress));
    }

    /** Writes the columns of {@code name}.npy, each times its factor, and returns the name of the file. */
    public static String writeVectors(
            Path folder, String name, IntToDoubleFunction factors, Labels samples, Progress progress) {
        Path vectors = folder.resolve("pca.eigenvec");
        Examples formulas = new Examples();
        Failure.onFile(vectors, () -> {
            try (Npy u = Npy.open(folder.resolve(name + ".npy"));
                    Labels.Reader ids = samples.open(folder);
                    BufferedWriter out = Files.newBufferedWriter(vectors)) {
                out.write(IntStream.rangeClosed(1, u.cols())
                        .mapToObj(i -> "\tPC" + i)
                        .collect(Collectors.joining("", "#FID\tIID", "\n")));
                u.forEachRow((_, block, first) -> {
                    List<String> sample = ids.next();
                    sample.stream().filter(CsvCell::looksLikeFormula).forEach(formulas::add);
                    StringBuilder line = new StringBuilder(String.join("\t", sample));
                    for (int col = 0; col < u.cols(); col++) {
                        line.append('\t')
                                .append(rounded(factors.applyAsDouble(col)
                                        * u.precision().get(block, first + col)));
                    }
                    Failure.onFile(vectors, () -> out.write(line.append('\n').toString()));
                });
            }
        });
        if (formulas.count() > 0) {
            progress.warn("pca.eigenvec has ids that a spreadsheet would take for formulas: " + formulas
                    + ". They are left as PLINK needs them. For a spreadsheet, open the " + name
                    + ".csv of --formats csv.");
        }
        return "pca.eigenvec";
    }

    /** By way of a long, since the exact decimal of a double takes many times as long. */
    private static String rounded(double value) {
        int decimals = Math.abs(value) < 1e-30 ? 0 : DIGITS - 1 - (int) Math.floor(Math.log10(Math.abs(value)));
        return BigDecimal.valueOf(Math.round(value * Math.pow(10, decimals)), decimals)
                .stripTrailingZeros()
                .toPlainString();
    }
}
