package dsvd.formats.zarr;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import dsvd.formats.array.TreeNode;
import dsvd.formats.codec.ChunkBytes;
import dsvd.formats.text.Text;
import dsvd.matrix.runtime.ByteSize;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A group of a Zarr store, and the attributes of an array. */
sealed class ZarrNode implements TreeNode permits ZarrArray {
    private static final long MOST_METADATA_BYTES = 16 * ByteSize.MB;

    final ZarrStore store;
    final JsonObject attributes;
    private final String path;

    /** A file of metadata that cannot be read. */
    static final class BadMetadata extends RuntimeException {
        private static final long serialVersionUID = 1L;

        BadMetadata(String key, Exception cause) {
            super(
                    "its metadata in " + Text.quoted(key)
                            + (cause instanceof IOException
                                    ? " cannot be read: " + cause.getMessage() + "."
                                    : " is damaged."),
                    cause);
        }
    }

    ZarrNode(ZarrStore store, String path, JsonObject attributes) {
        this.store = store;
        this.path = path;
        this.attributes = attributes;
    }

    static @Nullable TreeNode open(ZarrStore store, String path) {
        for (String mark : ZarrStore.MARKS) {
            try {
                JsonObject metadata = json(store, path + "/" + mark);
                if (metadata == null) {
                    continue;
                }
                boolean third = mark.equals("zarr.json");
                JsonObject attributes = Objects.requireNonNullElseGet(
                        third ? metadata.getAsJsonObject("attributes") : json(store, path + "/.zattrs"),
                        JsonObject::new);
                boolean array =
                        third ? metadata.get("node_type").getAsString().equals("array") : mark.equals(".zarray");
                return array
                        ? new ZarrArray(store, path, attributes, metadata, third)
                        : new ZarrNode(store, path, attributes);
            } catch (IOException | RuntimeException e) {
                throw new BadMetadata(path + "/" + mark, e);
            }
        }
        return null;
    }

    private static @Nullable JsonObject json(ZarrStore store, String key) throws IOException {
        long size = store.size(key);
        if (size > MOST_METADATA_BYTES) {
            throw new IOException("it is past the limit of " + ByteSize.format(MOST_METADATA_BYTES));
        }
        if (size < 0) {
            return null;
        }
        ChunkBytes bytes = new ChunkBytes(size);
        store.read(key, 0, size, bytes);
        return JsonParser.parseString(Text.decode(bytes.array(), 0, bytes.length()))
                .getAsJsonObject();
    }

    static long[] longs(JsonElement list) {
        return list.getAsJsonArray().asList().stream()
                .mapToLong(item -> item.getAsBigDecimal().longValueExact())
                .toArray();
    }

    @Override
    public String path() {
        return path;
    }

    @Override
    public @Nullable Object attribute(String name) {
        JsonElement value = attributes.get(name);
        if (value instanceof JsonPrimitive single && !single.isNumber()) {
            return single.getAsString();
        }
        List<JsonElement> items =
                value instanceof JsonArray list ? list.asList() : value == null ? List.of() : List.of(value);
        return !items.isEmpty()
                        && items.stream().allMatch(item -> item instanceof JsonPrimitive number && number.isNumber())
                ? items.stream().mapToDouble(JsonElement::getAsDouble).toArray()
                : null;
    }

    @Override
    public boolean isFloatingPoint(String name) {
        return String.valueOf(attributes.get(name)).matches(".*\\d[.eE].*");
    }

    @Override
    public List<String> childNames() {
        try {
            return this instanceof ZarrArray ? List.of() : store.list(path);
        } catch (IOException e) {
            throw new BadMetadata(path + "/", e);
        }
    }

    /** Names come from the file too, and must not lead out of the store. */
    @Override
    public @Nullable TreeNode child(String name) {
        return this instanceof ZarrArray || name.matches("(?s)\\.{0,2}|.*[/\\x00].*")
                ? null
                : open(store, path + "/" + name);
    }
}
