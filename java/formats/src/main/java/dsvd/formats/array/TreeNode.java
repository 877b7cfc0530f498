package dsvd.formats.array;

import dsvd.formats.text.Text;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A group, or a {@link StoredArray}. Damage shows as an unchecked exception. */
public interface TreeNode {
    /** The names from the root down, each after a slash; the root's is empty. */
    String path();

    /** An attribute as a {@code String} or a {@code double[]}, or null if there is none of those types. */
    default @Nullable Object attribute(String name) {
        return null;
    }

    /** Whether an attribute's numbers are of a floating-point type, whole or not. */
    default boolean isFloatingPoint(String attribute) {
        return false;
    }

    /** The names of what a group holds, sorted. */
    default List<String> childNames() {
        return List.of();
    }

    default @Nullable TreeNode child(String name) {
        return null;
    }

    /** Why a member of this group cannot be read, and what to do, as a message goes on after its name. Null if it can. */
    default @Nullable String obstacle(String name) {
        return null;
    }

    /** The names of the members that have no {@link #obstacle}. */
    default List<String> readableNames() {
        return childNames().stream().filter(name -> obstacle(name) == null).toList();
    }

    default String name() {
        return path().substring(path().lastIndexOf('/') + 1);
    }

    /** The node in a message. */
    default String title() {
        return path().isEmpty() ? "the array" : Text.quoted(path());
    }

    /** The node at a path below this one, or null. */
    default @Nullable TreeNode at(String path) {
        TreeNode node = this;
        for (String name : path.split("/", -1)) {
            node = node == null || name.isEmpty() ? node : node.child(name);
        }
        return node;
    }

    /** An attribute as text, or nothing. */
    default String text(String attribute) {
        return attribute(attribute) instanceof String text ? text : "";
    }

    /** An attribute as numbers, or none. */
    default double[] numbers(String attribute) {
        return attribute(attribute) instanceof double[] numbers ? numbers : new double[0];
    }
}
