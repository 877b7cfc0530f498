package dsvd.solver.plan;

/**
 * A method and the sizes that decide its iterates. A checkpoint pins it.
 *
 * @param block the vectors that a step multiplies; the whole short side makes Lanczos a direct method
 * @param basisColumns the vectors of the short side that the method holds
 * @param extractionColumns the vectors that the residual pass measures
 * @param gramGrid the tiles along one side of the Gram matrix, or 0 where it is not formed
 */
public record MethodSizes(Method method, int block, int basisColumns, int extractionColumns, int gramGrid) {
    /** Whether the Gram method leaves its matrix on the device, in strips, and finds the eigenpairs by Lanczos. */
    public boolean leanGram() {
        return method == Method.GRAM && gramGrid > 1;
    }

    public MethodSizes withGramGrid(int grid) {
        return new MethodSizes(method, block, basisColumns, extractionColumns, grid);
    }

    /** The tiles of the Gram matrix's lower triangle. */
    public int gramTasks() {
        return leanGram() ? 1 : gramGrid * (gramGrid + 1) / 2;
    }
}
