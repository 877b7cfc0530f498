package dsvd.formats.array;

import dsvd.formats.text.Truth;
import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The {@code obs} or {@code var} of AnnData: a group of columns, or before version 0.7 one array of records with the index first. */
public record AnnDataFrame(TreeNode root, TreeNode node, LongConsumer memory) {
    /** The column in which scanpy keeps Cell Ranger's types of features. */
    public static final String FEATURE_TYPES = "feature_types";

    /** A column with more cannot be a mask, and they are not read to see. */
    private static final int MOST_CATEGORIES = 8;

    TextColumn index() throws IOException {
        return node instanceof StoredArray ? TextColumn.of(node, memory) : column(node.text("_index"));
    }

    List<String> names() {
        return node instanceof StoredArray records
                ? records.fieldNames().stream().skip(1).toList()
                : node.childNames().stream()
                        .filter(name -> !name.equals("__categories") && !name.equals("_index"))
                        .toList();
    }

    TextColumn column(String name) throws IOException {
        return node instanceof StoredArray records
                ? TextColumn.ofField(records, name, categories(name), memory)
                : TextColumn.ofFrame(node, name, memory);
    }

    private @Nullable TreeNode categories(String name) {
        return node instanceof StoredArray
                ? root.at("uns/" + name + "_categories")
                : Stream.of(node.at(name + "/categories"), node.at("__categories/" + name))
                        .filter(Objects::nonNull)
                        .findFirst()
                        .orElse(null);
    }

    /** Whether it has categories, text or booleans, whatever they look like. */
    boolean isCategorical(String name) {
        return categories(name) != null || holds(name, "SUOb");
    }

    /** Whether the column, or the values of a nullable one, are of one of these kinds of NumPy. */
    private boolean holds(String name, String kinds) {
        return Stream.of(name, name + "/values")
                .anyMatch(path -> node.at(path) instanceof StoredArray list
                        && kinds.indexOf(list.type().kind()) >= 0);
    }

    /** Whether a column holds only true and false, in whatever type. One that cannot be read does not. */
    boolean isMask(String name) {
        try {
            if (holds(name, "b")) {
                return true;
            }
            TreeNode categories = categories(name);
            if (name.equals(node.text("_index"))
                    || (categories != null && TextColumn.of(categories, _ -> {}).size() > MOST_CATEGORIES)) {
                return false;
            }
            TextColumn texts = column(name);
            boolean filled = false;
            for (long index = 0; index < texts.size(); index++) {
                if (!Truth.isWord(texts.get(index))) {
                    return false;
                }
                filled |= !texts.get(index).isEmpty();
            }
            return filled;
        } catch (Failure e) {
            throw e;
        } catch (IOException | RuntimeException _) {
            return false;
        }
    }
}
