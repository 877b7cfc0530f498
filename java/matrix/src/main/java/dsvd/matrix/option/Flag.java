package dsvd.matrix.option;

import dsvd.matrix.runtime.Failure;
import java.util.ArrayList;
import java.util.List;

/**
 * The declaration of an option.
 *
 * @param name without its dashes
 */
public record Flag<T>(String name, String label, Rule<T> rule, Topic topic, String text) {
    /** What a given value means, or its refusal. */
    public T read(Object given) {
        T value = rule.read(given);
        if (value == null) {
            throw Failure.badInput(this + " is "
                    + (Rule.Real.NUMBER.matcher(given.toString()).matches() ? given : "\"" + given + "\"")
                    + ". It must be " + rule.expected() + ".");
        }
        return value;
    }

    /** The one of {@code flags} with this name. {@code kind} says what they are, such as "a transform". */
    public static Flag<?> named(String name, List<Flag<?>> flags, String kind) {
        for (Flag<?> flag : flags) {
            if (flag.name.equals(name)) {
                return flag;
            }
        }
        throw Failure.badInput("\"" + name + "\" is not " + kind + ". They are "
                + flags.stream().map(Flag::name).toList() + ".");
    }

    @SafeVarargs
    public static List<Flag<?>> joined(List<Flag<?>>... lists) {
        List<Flag<?>> all = new ArrayList<>();
        for (List<Flag<?>> list : lists) {
            all.addAll(list);
        }
        return List.copyOf(all);
    }

    @Override
    public String toString() {
        return "--" + name;
    }
}
