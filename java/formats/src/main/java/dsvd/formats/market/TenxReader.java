package dsvd.formats.market;

import dsvd.formats.Input;
import dsvd.formats.MatrixReader;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.text.TextInput;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Reads a folder of Cell Ranger: a Matrix Market file of features by barcodes, and a list of each. The names may share a
 * prefix, as they do in downloads from GEO.
 */
public final class TenxReader implements MatrixReader {
    public static final List<String> FEATURE_NAMES = List.of("id", "name", "type");
    public static final String NOT_TRANSPOSED =
            "rows are features and columns are cells. For a PCA of the cells add --transpose.";

    private static final String MATRIX = "matrix.mtx";

    public static boolean recognises(Path folder) throws IOException {
        return !matrices(files(new Input(folder))).isEmpty();
    }

    @Override
    public void read(Input input, ReadOptions options, MatrixSink sink) throws IOException {
        List<Input> files = files(input);
        List<Input> matrices = matrices(files);
        Input matrix = matrices.getFirst();
        for (Input other : matrices) {
            if (!other.name().equals(matrix.name())) {
                throw input.bad("the folder holds several samples, such as " + matrix + " and " + other
                        + ". Give each a folder of its own.");
            }
        }
        String prefix = matrix.name().substring(0, matrix.name().length() - MATRIX.length());
        Map<String, Input> named = new HashMap<>();
        files.forEach(file -> named.putIfAbsent(file.name(), file));
        Input features = named.getOrDefault(prefix + "features.tsv", named.get(prefix + "genes.tsv"));
        Input barcodes = named.get(prefix + "barcodes.tsv");
        if (features == null || barcodes == null) {
            throw input.bad(
                    "a 10x Genomics folder needs " + (features == null ? "features.tsv or genes.tsv" : "barcodes.tsv")
                            + " beside its matrix. To read the matrix without labels, name " + matrix + ".");
        }
        Header header;
        try (TextInput text = matrix.text()) {
            header = Header.read(text);
        }
        labels(features, FEATURE_NAMES, header.rows(), "rows", sink::rowLabels);
        labels(barcodes, List.of("barcode"), header.cols(), "columns", sink::columnLabels);
        new MatrixMarketReader().read(matrix, options, sink);
        if (!options.transpose()) {
            sink.warn(NOT_TRANSPOSED);
        }
    }

    private static void labels(
            Input file,
            List<String> names,
            long expected,
            String side,
            Function<List<String>, MatrixSink.LabelList> start)
            throws IOException {
        MatrixSink.LabelList list = null;
        int width = 0;
        long count = 0;
        try (TextInput text = file.text()) {
            for (String line; count <= expected && (line = text.readLine()) != null; ) {
                if (line.isBlank()) {
                    continue;
                }
                List<String> cells = new ArrayList<>(List.of(line.split("\t", names.size() + 1)));
                if (list == null) {
                    width = Math.min(cells.size(), names.size());
                    list = start.apply(names.subList(0, width));
                }
                while (cells.size() < width) {
                    cells.add("");
                }
                list.add(cells.subList(0, width));
                count++;
            }
        }
        if (count != expected) {
            throw file.bad(
                    "it has " + (count > expected ? "more than " + expected : count) + " lines, and the matrix has "
                            + expected + " " + side + ". It needs one line for each, with no header.");
        }
    }

    private static List<Input> files(Input folder) throws IOException {
        try (Stream<Path> listing = Files.list(folder.path())) {
            return listing.filter(Files::isRegularFile)
                    .sorted()
                    .map(folder::part)
                    .filter(file -> !file.name().startsWith("."))
                    .toList();
        }
    }

    private static List<Input> matrices(List<Input> files) {
        return files.stream().filter(file -> file.name().endsWith(MATRIX)).toList();
    }
}
