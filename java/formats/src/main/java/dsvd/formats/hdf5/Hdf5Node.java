package dsvd.formats.hdf5;

import dsvd.formats.array.TreeNode;
import dsvd.formats.numpy.ElementType;
import io.jhdf.AbstractNode;
import io.jhdf.HdfFile;
import io.jhdf.ObjectHeader;
import io.jhdf.api.Attribute;
import io.jhdf.api.Dataset;
import io.jhdf.api.Node;
import io.jhdf.api.NodeType;
import io.jhdf.dataset.DatasetLoader;
import io.jhdf.exceptions.HdfException;
import io.jhdf.exceptions.UnsupportedHdfException;
import io.jhdf.object.message.DataSpaceMessage;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.stream.IntStream;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.jspecify.annotations.Nullable;

/** A node of an HDF5 file. Links are not followed: they can lead to other files, or in circles. */
sealed class Hdf5Node implements TreeNode permits Hdf5Array {
    private static final int MOST_SEARCHED = 100_000;

    private final Node node;
    private final @Nullable Hdf5Node parent;
    private final String path;
    private final Map<String, Hdf5Node> opened = new HashMap<>();
    private @Nullable SortedMap<String, Long> members;

    /** A group or a committed datatype, of which jHDF reads only the attributes. */
    private static final class Holder extends AbstractNode {
        Holder(HdfFile file, long address, String name) {
            super(file.getHdfBackingStorage(), address, name, file);
        }

        @Override
        public NodeType getType() {
            return NodeType.GROUP;
        }
    }

    Hdf5Node(Node node, @Nullable Hdf5Node parent) {
        this.node = node;
        this.parent = parent;
        this.path = parent == null ? "" : parent.path + "/" + node.getName();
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

    private synchronized SortedMap<String, Long> members() {
        if (members == null) {
            members = Hdf5Links.of(header(node.getAddress()), node.getHdfFile().getHdfBackingStorage());
        }
        return members;
    }

    private ObjectHeader header(long address) {
        return ObjectHeader.readObjectHeader(node.getHdfFile().getHdfBackingStorage(), address);
    }

    @Override
    public List<String> childNames() {
        return List.copyOf(members().keySet());
    }

    @Override
    public synchronized @Nullable Hdf5Node child(String name) {
        long address = members().getOrDefault(name, Hdf5Links.SOFT);
        return address == Hdf5Links.SOFT || address == Hdf5Links.EXTERNAL
                ? null
                : opened.computeIfAbsent(name, _ -> open(name, address));
    }

    private Hdf5Node open(String name, long address) {
        HdfFile file = node.getHdfFile();
        ObjectHeader header = header(address);
        if (!header.hasMessageOfType(DataSpaceMessage.class)) {
            return new Hdf5Node(new Holder(file, address, name), this);
        }
        Dataset data = DatasetLoader.createDataset(file.getHdfBackingStorage(), header, name, file);
        return new Hdf5Array(CommittedType.resolve(data, header), this);
    }

    @Override
    public @Nullable String obstacle(String name) {
        try {
            return child(name) == null && members().getOrDefault(name, 0L) == Hdf5Links.EXTERNAL
                    ? "is a link to another file. Name that file"
                    : null;
        } catch (HdfException e) {
            if (ExceptionUtils.getRootCause(e) instanceof UnsupportedHdfException cause) {
                return "uses a part of HDF5 that dsvd does not read (" + cause.getMessage()
                        + "). Save it as a plain data set";
            }
            throw e;
        }
    }

    /** The path of the object at an address, or nothing. This node's own group is searched first. */
    String pathOf(long address) {
        Hdf5Node root = this;
        while (root.parent != null) {
            root = root.parent;
        }
        List<Hdf5Node> nodes = new ArrayList<>(List.of(Objects.requireNonNullElse(parent, root), root));
        for (int next = 0; next < nodes.size() && nodes.size() < MOST_SEARCHED; next++) {
            Hdf5Node group = nodes.get(next);
            for (Map.Entry<String, Long> member : group.members().entrySet()) {
                if (member.getValue() == address) {
                    return group.path + "/" + member.getKey();
                }
            }
            group.readableNames().stream()
                    .map(group::child)
                    .filter(Objects::nonNull)
                    .forEach(nodes::add);
        }
        return "";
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
