package dsvd.formats.hdf5;

import dsvd.formats.array.TreeNode;
import dsvd.formats.numpy.ElementType;
import io.jhdf.api.Attribute;
import io.jhdf.api.Dataset;
import io.jhdf.api.Group;
import io.jhdf.api.Node;
import io.jhdf.links.ExternalLink;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A node of an HDF5 file. Links are not followed: they can lead to other files, or in circles. */
sealed class Hdf5Node implements TreeNode permits Hdf5Array {
    private final Node node;
    private final String path;

    Hdf5Node(Node node, String path) {
        this.node = node;
        this.path = path;
    }

    @Override
    public String path() {
        return path;
    }

    @Override
    public @Nullable Object attribute(String name) {
        Attribute attribute = node.getAttribute(name);
        if (attribute == null || attribute.isEmpty()) {
            return null;
        }
        ElementType type = Hdf5Array.typeOf(attribute.getDataType());
        if (type.isReal()) {
            ByteBuffer bytes = attribute.getBuffer().order(type.order());
            return IntStream.range(0, bytes.remaining() / type.bytes())
                    .limit(attribute.getSize())
                    .mapToDouble(index -> type.real(bytes, index))
                    .toArray();
        }
        return switch (attribute.getSize() == 1 ? attribute.getData() : null) {
            case String text -> text;
            case String[] texts -> texts[0];
            case null, default -> null;
        };
    }

    @Override
    public boolean isFloatingPoint(String name) {
        Attribute attribute = node.getAttribute(name);
        return attribute != null && Hdf5Array.typeOf(attribute.getDataType()).kind() == 'f';
    }

    @Override
    public List<String> childNames() {
        return node instanceof Group group
                ? group.getChildren().keySet().stream().sorted().toList()
                : List.of();
    }

    @Override
    public @Nullable TreeNode child(String name) {
        Node child = node instanceof Group group ? group.getChildren().get(name) : null;
        if (child == null || child.isLink()) {
            return null;
        }
        return child instanceof Dataset data
                ? new Hdf5Array(data, path + "/" + name)
                : new Hdf5Node(child, path + "/" + name);
    }

    @Override
    public boolean leadsOutside(String name) {
        return node instanceof Group group && group.getChildren().get(name) instanceof ExternalLink;
    }

    /** Hard links give one object several paths. */
    @Override
    public final boolean equals(@Nullable Object other) {
        return other instanceof Hdf5Node that && node.getAddress() == that.node.getAddress();
    }

    @Override
    public final int hashCode() {
        return Long.hashCode(node.getAddress());
    }
}
