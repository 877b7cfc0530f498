package dsvd.matrix.transform;

import com.google.gson.JsonDeserializationContext;
import com.google.gson.JsonDeserializer;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParseException;
import com.google.gson.JsonSerializationContext;
import com.google.gson.JsonSerializer;
import com.google.gson.annotations.JsonAdapter;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One step of a {@link Transform}: a record of its options, and of what it has fitted to the matrix as a whole. */
@JsonAdapter(TransformStep.Tagged.class)
public sealed interface TransformStep permits EntryStep, RegressOut, ColumnStep {
    /** Its name in a summary. */
    default String name() {
        return nameOf(getClass());
    }

    /** The flags that ask for it, with their values. */
    default Map<String, Object> flags() {
        return Map.of(name(), true);
    }

    /** The file of a result that holds what it has fitted to each row or column. */
    @Nullable
    String file();

    /** What it does, as a sentence. */
    String description();

    /** What tells it from any other step in the key of a checkpoint. */
    default String key() {
        return toString();
    }

    private static String nameOf(Class<?> type) {
        return type.getSimpleName().replaceAll("(?<=.)[A-Z]", "-$0").toLowerCase(Locale.ROOT);
    }

    /** A step in JSON: its options, its name, its file and its description. */
    final class Tagged implements JsonSerializer<TransformStep>, JsonDeserializer<TransformStep> {
        @Override
        public JsonElement serialize(
                TransformStep step, java.lang.reflect.Type type, JsonSerializationContext context) {
            JsonObject object = context.serialize(step, step.getClass()).getAsJsonObject();
            object.addProperty("name", step.name());
            object.addProperty("file", step.file());
            object.addProperty("description", step.description());
            return object;
        }

        @Override
        public TransformStep deserialize(
                JsonElement json, java.lang.reflect.Type type, JsonDeserializationContext context) {
            String name = json.getAsJsonObject().get("name").getAsString();
            return context.deserialize(
                    json,
                    records(TransformStep.class)
                            .filter(step -> nameOf(step).equals(name))
                            .findFirst()
                            .orElseThrow(() ->
                                    new JsonParseException("this dsvd does not know the transform \"" + name + "\".")));
        }

        private static Stream<Class<?>> records(Class<?> kind) {
            return kind.isSealed()
                    ? Stream.of(kind.getPermittedSubclasses()).flatMap(Tagged::records)
                    : Stream.of(kind);
        }
    }
}
