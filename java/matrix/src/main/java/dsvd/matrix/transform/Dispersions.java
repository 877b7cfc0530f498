package dsvd.matrix.transform;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;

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
        double least = Double.POSITIVE_INFINITY;
        double most = Double.NEGATIVE_INFINITY;
        for (int gene : genes) {
            least = Math.min(least, own[0][gene]);
            most = Math.max(most, own[0][gene]);
        }
        int[] bins = new int[width];
        for (int gene : genes) {
            while (bins[gene] < BINS - 1 && own[0][gene] > (bins[gene] + 1) * ((most - least) / BINS) + least) {
                bins[gene]++;
            }
        }
        standardise(genes, bins, own[1], own[2]);
        double[] ranked = new double[genes.length];
        int known = 0;
        for (int gene : genes) {
            ranked[known] = own[2][gene];
            known += Double.isNaN(own[2][gene]) ? 0 : 1;
        }
        Arrays.sort(ranked, 0, known);
        for (int gene : genes) {
            own[3][gene] = known > 0 && own[2][gene] >= ranked[Math.max(0, known - count)] ? 1 : 0;
        }
        return own;
    }

    /** A gene that is alone in its bin gets 1. */
    private static void standardise(int[] genes, int[] bins, double[] dispersions, double[] normalised) {
        int[] known = new int[BINS];
        double[] sums = new double[BINS];
        double[] squares = new double[BINS];
        for (int gene : genes) {
            if (!Double.isNaN(dispersions[gene])) {
                known[bins[gene]]++;
                sums[bins[gene]] += dispersions[gene];
            }
        }
        for (int gene : genes) {
            double distance = dispersions[gene] - sums[bins[gene]] / known[bins[gene]];
            squares[bins[gene]] += Double.isNaN(dispersions[gene]) ? 0 : distance * distance;
        }
        for (int gene : genes) {
            int bin = bins[gene];
            double mean = sums[bin] / known[bin];
            normalised[gene] = known[bin] < 2
                    ? dispersions[gene] / mean
                    : (dispersions[gene] - mean) / Math.sqrt(squares[bin] / (known[bin] - 1));
        }
    }

    /** For each gene: the means over the batches of log(1 + mean), of the log dispersion and of its normalised value; and its votes. */
    public double[][] table() {
        return table;
    }

    public BitSet chosen() {
        return chosen;
    }
}
