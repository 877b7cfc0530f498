package dsvd.formats.array;

import dsvd.formats.Input;
import dsvd.formats.ReadOptions;
import dsvd.formats.array.MatrixChoice.Candidate;
import dsvd.formats.array.MatrixChoice.Use;
import dsvd.formats.text.Text;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds the matrix of a tree: the one that {@code --dataset} or a known layout names, or else the largest. */
final class TreeSearch {
    private static final int MOST_NODES = 100_000;

    private TreeSearch() {}

    /** An array or a sparse group. */
    static TreeNode matrix(Input input, TreeNode root, ReadOptions options, Consumer<String> notes) throws IOException {
        String wanted = options.dataset();
        boolean annData = root.child("obs") != null && root.child("var") != null;
        boolean loom = root.child("row_attrs") != null && root.child("col_attrs") != null;
        String path = wanted != null ? wanted : annData ? "X" : loom ? "matrix" : "";
        TreeNode node = root.at(path);
        if (node instanceof StoredArray || (node != null && StoredMatrix.isSparse(node))) {
            return node;
        }
        List<Candidate> arrays = candidates(input, root, options.rows().equals(List.of(ReadOptions.NO_ROWS)));
        if (wanted != null) {
            throw MatrixChoice.unknown(input, wanted, arrays);
        }
        String chosen = MatrixChoice.choose(input, arrays, notes);
        if (annData && !chosen.startsWith("/layers/")) {
            throw input.bad("it is AnnData without X; " + MatrixChoice.listing(arrays));
        }
        return Objects.requireNonNull(root.at(chosen));
    }

    /** @param lists whether an array of one dimension will do, unless it is a coordinate */
    private static List<Candidate> candidates(Input input, TreeNode root, boolean lists) throws IOException {
        List<TreeNode> nodes = new ArrayList<>(List.of(root));
        Set<TreeNode> seen = new HashSet<>(nodes);
        Set<String> describing = new HashSet<>();
        List<StoredArray> arrays = new ArrayList<>();
        List<Candidate> found = new ArrayList<>();
        for (int next = 0; next < nodes.size(); next++) {
            TreeNode node = nodes.get(next);
            if (node instanceof StoredArray array) {
                arrays.add(array);
                Stream.of("bounds", "climatology", "coordinates")
                        .forEach(name ->
                                describing.addAll(List.of(array.text(name).split("\\s+", -1))));
            } else if (StoredMatrix.isSparse(node)) {
                long[] shape = StoredMatrix.sparseShape(node);
                // One that states no shape counts as the largest, and is refused when it is read.
                found.add(new Candidate(
                        node.path(),
                        shape,
                        shape.length == 0 ? Long.MAX_VALUE : StoredArray.product(shape, 0),
                        2,
                        Use.MATRIX));
            } else if (!node.name().equals("#subsystem#")) {
                for (String name : node.childNames()) {
                    String obstacle = node.obstacle(name);
                    if (obstacle != null) {
                        throw input.bad(Text.quoted(node.path() + "/" + name) + " " + obstacle
                                + ", or choose another array with --dataset.");
                    }
                    TreeNode child = node.child(name);
                    if (child != null && seen.add(child)) {
                        nodes.add(child);
                    }
                }
            }
            if (nodes.size() > MOST_NODES) {
                throw input.bad("it holds over " + MOST_NODES + " groups and arrays. Name the matrix with --dataset.");
            }
        }
        for (StoredArray array : arrays) {
            if ("SUO".indexOf(array.type().kind()) < 0
                    && !array.text("MATLAB_class").matches("char|cell")) {
                found.add(candidate(array, describing, lists));
            }
        }
        return found;
    }

    private static Candidate candidate(StoredArray array, Set<String> describing, boolean lists) {
        long[] shape = array.shape();
        boolean list = lists
                && shape.length == 1
                && !Field.names(array).contains(array.name())
                && !array.text("CLASS").equals("DIMENSION_SCALE");
        boolean matrix = array.type().isReal() && (shape.length > 1 || list) && array.size() > 0;
        if (array.attribute("MATLAB_class") != null) {
            long[] shown = IntStream.range(0, shape.length)
                    .mapToLong(axis -> shape[shape.length - 1 - axis])
                    .toArray();
            return Candidate.ofMatlab(array.path(), shown, matrix);
        }
        boolean describes = describing.contains(array.name()) || array.name().matches(".*_(bnds|bounds)");
        // A record may hold a whole row of numbers.
        long size = (long) ((double) array.size()
                * (array.type().isReal() ? 1 : Math.max(1, array.type().bytes() / 4)));
        return new Candidate(
                array.path(), shape, size, shape.length, describes ? Use.DESCRIPTION : matrix ? Use.MATRIX : Use.NONE);
    }
}
