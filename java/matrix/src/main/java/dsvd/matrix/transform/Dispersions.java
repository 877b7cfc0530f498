package dsvd.matrix.transform;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * Ranks genes as Seurat does (Satija et al. 2015): log(variance / mean), standardised among the genes in each of 20 equal bins of
 * log(1 + mean). Each batch votes for its own top genes, and the mean over the batches breaks ties. The same sums give the same
 * bits on every machine.
 */
public final class Dispersions {
    public static final int BYTES_A_COLUMN = 16 * Double.BYTES;

    private static final int BINS = 20;
    /** What scanpy puts for a mean of 0. */
    private static final double LEAST_MEAN = 1e-12;

    private final int width;
    private final int count;
    private final double[][] table;
    private final BitSet chosen = new BitSet();

    /**
     * @param sums for each batch, the sums of the columns and then those of their squares
     * @param sizes the rows of each batch
     * @param batched whether a batch leaves out the genes that it lacks, and exactly {@code count} are chosen whatever the ties
     */
    public Dispersions(double[][] sums, long[] sizes, BitSet genes, int count, boolean batched) {
        this.width = sums[0].length;
        this.count = count;
        this.table = new double[4][width];
        int[][] terms = new int[table.length][width];
        for (int batch = 0; batch < sizes.length; batch++) {
            double[] squares = sums[2 * batch + 1];
            double[][] own = ofBatch(
                    sums[2 * batch],
                    squares,
                    (double) sizes[batch],
                    genes.stream().filter(gene -> !batched || squares[gene] > 0).toArray());
            for (int figure = 0; figure < table.length; figure++) {
                for (int gene = genes.nextSetBit(0); gene >= 0; gene = genes.nextSetBit(gene + 1)) {
                    if (!Double.isNaN(own[figure][gene])) {
                        table[figure][gene] += own[figure][gene];
                        terms[figure][gene]++;
                    }
                }
            }
        }
        for (int figure = 0; figure < table.length - 1; figure++) {
            double[] figures = table[figure];
            int[] batches = terms[figure];
            Arrays.setAll(figures, gene -> figures[gene] / batches[gene]);
        }
        double[] votes = table[3];
        double[] normalised = table[2];
        genes.stream()
                .filter(gene -> batched || votes[gene] > 0)
                .boxed()
                .sorted(Comparator.<Integer>comparingDouble(gene -> -votes[gene])
                        .thenComparingDouble(gene -> -normalised[gene]))
                .limit(batched ? count : width)
                .forEach(chosen::set);
    }

    /** The rows of {@link #table} for one batch, with 0 for a gene that it leaves out. */
    private double[][] ofBatch(double[] sums, double[] squares, double cells, int[] genes) {
        double[][] own = new double[table.length][width];
        for (int gene : genes) {
            double mean = sums[gene] / cells;
            double variance = (squares[gene] / cells - mean * mean) * cells / Math.max(1, cells - 1);
            double dispersion = variance / (mean == 0 ? LEAST_MEAN : mean);
            own[0][gene] = StrictMath.log1p(mean == 0 ? LEAST_MEAN : mean);
            own[1][gene] = dispersion > 0 ? StrictMath.log(dispersion) : Double.NaN;
        }
        DoubleSummaryStatistics range =
                IntStream.of(genes).mapToDouble(gene -> own[0][gene]).summaryStatistics();
        double step = (range.getMax() - range.getMin()) / BINS;
        IntUnaryOperator binOf = gene -> {
            int bin = 0;
            while (bin < BINS - 1 && own[0][gene] > (bin + 1) * step + range.getMin()) {
                bin++;
            }
            return bin;
        };
        IntStream.of(genes)
                .boxed()
                .collect(Collectors.groupingBy(binOf::applyAsInt))
                .values()
                .forEach(bin -> standardise(bin, own[1], own[2]));
        double[] ranked = IntStream.of(genes)
                .mapToDouble(gene -> own[2][gene])
                .filter(value -> !Double.isNaN(value))
                .sorted()
                .toArray();
        for (int gene : genes) {
            own[3][gene] = ranked.length > 0 && own[2][gene] >= ranked[Math.max(0, ranked.length - count)] ? 1 : 0;
        }
        return own;
    }

    /** A gene that is alone in its bin gets 1. */
    private static void standardise(List<Integer> bin, double[] dispersions, double[] normalised) {
        double[] known = bin.stream()
                .mapToDouble(gene -> dispersions[gene])
                .filter(value -> !Double.isNaN(value))
                .toArray();
        double mean = DoubleStream.of(known).reduce(0, Double::sum) / known.length;
        double deviation = Math.sqrt(DoubleStream.of(known)
                        .map(value -> (value - mean) * (value - mean))
                        .reduce(0, Double::sum)
                / (known.length - 1));
        bin.forEach(gene -> normalised[gene] =
                known.length < 2 ? dispersions[gene] / mean : (dispersions[gene] - mean) / deviation);
    }

    /** For each gene: the means over the batches of log(1 + mean), of the log dispersion and of its normalised value; and its votes. */
    public double[][] table() {
        return table;
    }

    public BitSet chosen() {
        return chosen;
    }
}
