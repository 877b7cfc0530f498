package dsvd.matrix.option;

import dsvd.matrix.runtime.Failure;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The options that were given. A switch or a choice is checked when it is given, and any other value when it is read.
 *
 * @param byName in their order: true for a switch, a path, or else text as it would be typed
 */
public record Flags(Map<String, Object> byName) {
    public static final Flags NONE = new Flags(Map.of());

    /** These and one more. A value that is null, an empty list, or false for a switch, leaves the flag out. */
    public Flags with(Flag<?> flag, @Nullable Object value) {
        Map<String, Object> more = new LinkedHashMap<>(byName);
        more.compute(flag.name(), (_, _) -> value == null ? null : kept(flag, value));
        return new Flags(more);
    }

    private static @Nullable Object kept(Flag<?> flag, Object value) {
        if (value instanceof List<?> items) {
            return items.isEmpty()
                    ? null
                    : String.join(",", items.stream().map(String::valueOf).toList());
        }
        if (flag.rule() instanceof Rule.Switch) {
            return flag.read(value).equals(true) ? true : null;
        }
        return value instanceof Path
                ? value
                : String.valueOf(flag.rule() instanceof Rule.Choice ? flag.read(value) : value);
    }

    public boolean has(Flag<?> flag) {
        return byName.containsKey(flag.name());
    }

    public boolean hasAny(List<? extends Flag<?>> flags) {
        return flags.stream().anyMatch(this::has);
    }

    public <T> @Nullable T get(Flag<T> flag) {
        Object given = byName.get(flag.name());
        return given == null ? null : flag.read(given);
    }

    public <T> T get(Flag<T> flag, T otherwise) {
        return Objects.requireNonNullElse(get(flag), otherwise);
    }

    /** For a flag whose rule keeps it within an int. */
    public @Nullable Integer count(Flag<Long> flag) {
        Long count = get(flag);
        return count == null ? null : Math.toIntExact(count);
    }

    public <T> T require(Flag<T> flag) {
        T value = get(flag);
        if (value == null) {
            throw Failure.badInput(flag + " is required.");
        }
        return value;
    }

    /** Those among {@code flags}, in that order, and all checked. */
    public Flags only(List<Flag<?>> flags) {
        Map<String, Object> some = new LinkedHashMap<>();
        for (Flag<?> flag : flags) {
            if (get(flag) != null) {
                some.put(flag.name(), Objects.requireNonNull(byName.get(flag.name())));
            }
        }
        return new Flags(some);
    }

    /** The words of a command that would give them again. */
    public List<String> arguments() {
        List<String> words = new ArrayList<>();
        byName.forEach((name, value) ->
                words.addAll(value instanceof Boolean ? List.of("--" + name) : List.of("--" + name, value.toString())));
        return words;
    }
}
