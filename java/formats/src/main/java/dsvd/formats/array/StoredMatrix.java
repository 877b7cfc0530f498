package dsvd.formats.array;

import dsvd.formats.Input;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.stream.Stream;

/** A matrix in a tree of arrays. */
public sealed interface StoredMatrix {
    long rows();

    long cols();

    /** The values as the file has them. */
    NumericArray values();

    /** An array whose lines are the rows. If {@code byColumn}, its last dimension is the rows, and it holds column after column. */
    record DenseArray(long rows, long cols, boolean byColumn, NumericArray values) implements StoredMatrix {}

    /** CSR or CSC. The sizes of the arrays fit the shape; their content is not checked. */
    record SparseArrays(
            long rows, long cols, boolean byRow, NumericArray values, NumericArray indices, NumericArray pointers)
            implements StoredMatrix {}

    /** Whether a group is a sparse matrix, as SciPy or MATLAB name its arrays. */
    static boolean isSparse(TreeNode node) {
        return node.attribute("MATLAB_sparse") != null
                || Stream.of("indptr", "indices", "data").allMatch(name -> node.child(name) instanceof StoredArray);
    }

    /** The shape of a sparse group, or no numbers if it states none. */
    static long[] sparseShape(TreeNode group) throws IOException {
        double[] shape = group.numbers(group.attribute("shape") == null ? "h5sparse_shape" : "shape");
        if (group.numbers("MATLAB_sparse").length == 1 && group.child("jc") instanceof StoredArray pointers) {
            shape = new double[] {group.numbers("MATLAB_sparse")[0], (double) (pointers.size() - 1)};
        } else if (group.child("shape") instanceof StoredArray sizes
                && sizes.size() == 2
                && sizes.type().isReal()) {
            ByteBuffer pair = ByteBuffer.allocate(2 * sizes.type().bytes())
                    .order(sizes.type().order());
            sizes.open().read(Block.range(0, 2), MemorySegment.ofBuffer(pair));
            shape = new double[] {sizes.type().real(pair, 0), sizes.type().real(pair, 1)};
        }
        return shape.length == 2 ? new long[] {(long) shape[0], (long) shape[1]} : new long[0];
    }

    /** MATLAB stores a matrix column by column, and states its dimensions in reverse. */
    static StoredMatrix ofMatlab(Input input, StoredArray array) {
        long rows = array.shape()[array.shape().length - 1];
        return new DenseArray(rows, array.size() / rows, true, new NumericArray(input, array));
    }

    /** The matrix that a sparse group holds. */
    static StoredMatrix sparse(Input input, TreeNode node) throws IOException {
        String title = node.title();
        long[] shape = sparseShape(node);
        if (shape.length == 0) {
            throw input.bad(title + " does not state its shape.");
        }
        boolean matlab = node.attribute("MATLAB_sparse") != null;
        String encoding = node.text("encoding-type") + node.text("h5sparse_format");
        boolean byRow = encoding.startsWith("csr");
        if (!byRow && !encoding.startsWith("csc") && !matlab && node.child("barcodes") == null) {
            throw input.bad(title + " does not say whether it is CSR or CSC: it needs the attribute encoding-type, as"
                    + " AnnData writes it.");
        }
        if (!(node.child("data") instanceof StoredArray values)) {
            throw input.bad(title + " has no entries.");
        }
        if (node.child(matlab ? "ir" : "indices") instanceof StoredArray indices
                && node.child(matlab ? "jc" : "indptr") instanceof StoredArray pointers
                && Stream.of(values, indices, pointers).allMatch(array -> array.shape().length > 0)
                && Math.min(shape[0], shape[1]) >= 0
                && indices.type().isInteger()
                && pointers.type().isInteger()
                && indices.size() == values.size()
                && pointers.size() == shape[byRow ? 0 : 1] + 1) {
            return new SparseArrays(
                    shape[0],
                    shape[1],
                    byRow,
                    new NumericArray(input, values),
                    new NumericArray(input, indices),
                    new NumericArray(input, pointers));
        }
        throw input.bad("the arrays of " + title + " do not fit its shape of " + shape[0] + " x " + shape[1]
                + ", or each other.");
    }
}
