package dsvd.report;

/** How much of the page each of {@code results} may fill. It keeps the page small whatever the matrix and k. */
record Allowance(int results) {
    private static final int MOST_COMPONENTS = 200;

    /** The points of a series in a chart, and the rows of a table. */
    int series() {
        return points() / 4;
    }

    /** How many of {@code k} components the reader can choose from. */
    int components(int k) {
        return Math.min(k, Math.min(MOST_COMPONENTS, values() / 500));
    }

    /** The rows in the sample of a factor. */
    int rows(int k) {
        return Math.min(points(), values() / components(k));
    }

    /** The characters of all distinct labels in that sample. */
    int characters() {
        return 3 * values();
    }

    /** The cells of a map. A grid of two degrees fits. */
    int cells() {
        return Math.max(1000, 18_000 / results);
    }

    private int points() {
        return Math.clamp(8000 / results, 200, 2000);
    }

    private int values() {
        return Math.max(5000, 100_000 / results);
    }
}
