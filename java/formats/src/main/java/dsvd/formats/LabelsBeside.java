package dsvd.formats;

import com.google.gson.JsonElement;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.runtime.Failure;
import java.io.BufferedReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;

/**
 * The labels of a NumPy file, which cannot hold any. Those of the rows of {@code a.npy} are in {@code a.npy.rows.jsonl}: a file of
 * {@link Labels} with the names of the parts as its first line. The Python package writes them,
 * also beside a link to the file of a backed AnnData, whose own they then replace.
 */
final class LabelsBeside {
    private LabelsBeside() {}

    static void read(Input input, Side side, Function<List<String>, MatrixSink.LabelList> start) {
        Path file = input.path().resolveSibling(input.path().getFileName() + "." + side + ".jsonl");
        if (!input.suffix().matches("np[yz]|h5ad") || !Files.isRegularFile(file)) {
            return;
        }
        Failure.onFile(file, () -> {
            long number = 1;
            try (BufferedReader in = Files.newBufferedReader(file)) {
                List<String> names = texts(Objects.requireNonNullElse(in.readLine(), ""));
                MatrixSink.LabelList labels = start.apply(names);
                for (String line; (line = in.readLine()) != null; ) {
                    number++;
                    List<String> label = texts(line);
                    if (label.size() != names.size()) {
                        throw new JsonParseException("another number of parts");
                    }
                    labels.add(label);
                }
            } catch (JsonParseException
                    | IllegalStateException
                    | IllegalArgumentException
                    | UnsupportedOperationException _) {
                throw Failure.badInput(
                        file + ", line " + number + ": it must be a JSON array with a text for each part of a label.");
            }
        });
    }

    private static List<String> texts(String line) {
        return JsonParser.parseString(line).getAsJsonArray().asList().stream()
                .map(JsonElement::getAsString)
                .toList();
    }
}
