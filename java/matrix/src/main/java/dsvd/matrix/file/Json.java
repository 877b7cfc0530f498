package dsvd.matrix.file;

import com.google.gson.FieldNamingPolicy;
import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import com.google.gson.ToNumberPolicy;
import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Records as versioned JSON files, with snake_case keys. */
public final class Json {
    /** A record whose components stand in JSON beside those of the record that holds it. It keeps long records in parts. */
    public interface Inline {}

    private static final Gson GSON = new GsonBuilder()
            .setFieldNamingPolicy(FieldNamingPolicy.LOWER_CASE_WITH_UNDERSCORES)
            .setObjectToNumberStrategy(ToNumberPolicy.LONG_OR_DOUBLE)
            .registerTypeAdapterFactory(new InlineRecords())
            .setPrettyPrinting()
            .disableHtmlEscaping()
            .create();

    private Json() {}

    /** The text of {@code value}. It leaves out nulls, and refuses numbers that are not finite. */
    public static String text(Object value) {
        return GSON.toJson(value) + "\n";
    }

    /** Writes {@code file} whole or not at all. */
    public static void write(Path file, Object value) {
        StagedFile.write(file, staged -> Files.writeString(staged, text(value)));
    }

    /**
     * Reads a record whose {@code format_version} is at most {@code newestVersion}. Each component that is not
     * {@link Nullable} must be there.
     */
    public static <T extends Record> T read(Path file, Class<T> type, int newestVersion) {
        try {
            JsonObject object = JsonParser.parseString(Files.readString(file)).getAsJsonObject();
            if (!(object.get("format_version") instanceof JsonPrimitive version) || version.getAsInt() < 1) {
                throw Failure.badInput(file + ": it has no format_version, so dsvd did not write it.");
            }
            if (version.getAsInt() > newestVersion) {
                throw Failure.badInput(file + ": format version " + version + " is newer than this dsvd reads ("
                        + newestVersion + "). Upgrade dsvd.");
            }
            T value = GSON.fromJson((JsonElement) object, type);
            requireWhole(file, value);
            return value;
        } catch (CharacterCodingException _) {
            throw Failure.badInput(file + " is damaged: it is not UTF-8 text.");
        } catch (IOException e) {
            throw Failure.of(file, e);
        } catch (Failure e) {
            throw e;
        } catch (RuntimeException | ReflectiveOperationException e) {
            Throwable cause = e.getCause() == null ? e : e.getCause();
            String reason =
                    String.valueOf(cause.getMessage()).lines().findFirst().orElse("");
            throw Failure.badInput(file + " is damaged: " + reason.substring(0, Math.min(200, reason.length())));
        }
    }

    /** The file that marks {@code folder} as an output of dsvd. {@code otherwise} says what a folder without it is not. */
    public static Path marker(Path folder, String name, String otherwise) {
        if (!Files.exists(folder.resolve(name))) {
            throw Failure.badInput(folder + (Files.exists(folder) ? " " + otherwise : ": no such file or folder."));
        }
        return folder.resolve(name);
    }

    static String key(RecordComponent component) {
        return component.getName().replaceAll("[A-Z]", "_$0").toLowerCase(Locale.ROOT);
    }

    private static void requireWhole(Path file, Object value) throws ReflectiveOperationException {
        if (value instanceof Iterable<?> list) {
            for (Object element : list) {
                if (element == null) {
                    throw Failure.badInput(file + " is damaged: a list holds null.");
                }
                requireWhole(file, element);
            }
        } else if (value instanceof Double number && !Double.isFinite(number)) {
            throw Failure.badInput(file + " is damaged: it holds a number that is not finite.");
        } else if (value instanceof Record) {
            for (RecordComponent component : value.getClass().getRecordComponents()) {
                Method accessor = component.getAccessor();
                accessor.setAccessible(true);
                Object part = accessor.invoke(value);
                if (part != null) {
                    requireWhole(file, part);
                } else if (!component.getAnnotatedType().isAnnotationPresent(Nullable.class)) {
                    throw Failure.badInput(file + " is damaged: " + key(component) + " is missing or unknown.");
                }
            }
        }
    }
}
