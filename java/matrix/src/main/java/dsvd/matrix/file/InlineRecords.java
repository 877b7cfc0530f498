package dsvd.matrix.file;

import com.google.gson.Gson;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.google.gson.TypeAdapter;
import com.google.gson.TypeAdapterFactory;
import com.google.gson.reflect.TypeToken;
import com.google.gson.stream.JsonReader;
import com.google.gson.stream.JsonWriter;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Writes the components of a {@link Json.Inline} record as keys of the object around it, and reads them from there. */
final class InlineRecords implements TypeAdapterFactory {
    @Override
    public <T> @Nullable TypeAdapter<T> create(Gson gson, TypeToken<T> type) {
        List<String> inlined = new ArrayList<>();
        for (RecordComponent part :
                Objects.requireNonNullElse(type.getRawType().getRecordComponents(), new RecordComponent[0])) {
            if (Json.Inline.class.isAssignableFrom(part.getType())) {
                inlined.add(Json.key(part));
            }
        }
        if (inlined.isEmpty()) {
            return null;
        }
        TypeAdapter<T> nested = gson.getDelegateAdapter(this, type);
        return new TypeAdapter<T>() {
            @Override
            public void write(JsonWriter out, T value) {
                Map<String, JsonElement> parts =
                        nested.toJsonTree(value).getAsJsonObject().asMap();
                JsonObject flat = new JsonObject();
                parts.forEach((key, part) -> flat.asMap()
                        .putAll(inlined.contains(key) ? part.getAsJsonObject().asMap() : Map.of(key, part)));
                gson.toJson(flat, out);
            }

            @Override
            public T read(JsonReader in) {
                JsonObject flat = JsonParser.parseReader(in).getAsJsonObject();
                JsonObject parts = new JsonObject();
                parts.asMap().putAll(flat.asMap());
                inlined.forEach(key -> parts.add(key, flat));
                return nested.fromJsonTree(parts);
            }
        }.nullSafe();
    }
}
