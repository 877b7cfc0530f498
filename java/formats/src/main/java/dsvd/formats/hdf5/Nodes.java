package dsvd.formats.hdf5;

import io.jhdf.api.Attribute;
import io.jhdf.api.Dataset;
import io.jhdf.api.Group;
import io.jhdf.api.Node;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds things in an HDF5 file. Links are not followed: they can lead to other files, or in circles. */
final class Nodes {
    private static final int MOST_GROUPS = 10_000;

    private Nodes() {}

    /** The node at {@code path} below {@code start}, or null. */
    static @Nullable Node at(@Nullable Node start, String path) {
        Node node = start;
        for (String name : path.split("/", -1)) {
            if (!name.isEmpty()) {
                node = node instanceof Group group ? group.getChildren().get(name) : null;
            }
        }
        return node == null || node.isLink() ? null : node;
    }

    /** Whether the node is a matrix in compressed rows or columns, as SciPy names their arrays. */
    static boolean isSparse(@Nullable Node node) {
        return at(node, "data") instanceof Dataset
                && at(node, "indices") instanceof Dataset
                && at(node, "indptr") instanceof Dataset;
    }

    /** All that could be the matrix, by path. */
    static List<Node> matrices(Group root) {
        List<Node> found = new ArrayList<>();
        List<Group> groups = new ArrayList<>(List.of(root));
        Set<Long> seen = new HashSet<>();
        for (int next = 0; next < Math.min(groups.size(), MOST_GROUPS); next++) {
            if (isSparse(groups.get(next))) {
                found.add(groups.get(next));
                continue;
            }
            for (Node node : groups.get(next)) {
                if (node instanceof Group group && seen.add(group.getAddress())) {
                    groups.add(group);
                } else if (node instanceof Dataset data
                        && data.getDimensionsAsLong().length == 2
                        && Slabs.isReal(data)) {
                    found.add(data);
                }
            }
        }
        found.sort(Comparator.comparing(Node::getPath));
        return found;
    }

    /** An attribute as text, or nothing. */
    static String text(Node node, String name) {
        Attribute attribute = node.getAttribute(name);
        return attribute != null && attribute.getSize() == 1 && attribute.getData() instanceof String text ? text : "";
    }

    /** An attribute that holds two whole numbers, or else no numbers. */
    static long[] pair(Node node, String name) {
        Attribute attribute = node.getAttribute(name);
        if (attribute == null || attribute.getSize() != 2) {
            return new long[0];
        }
        Object data = attribute.getData();
        return new long[] {((Number) Array.get(data, 0)).longValue(), ((Number) Array.get(data, 1)).longValue()};
    }
}
