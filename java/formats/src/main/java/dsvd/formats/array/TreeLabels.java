package dsvd.formats.array;

import dsvd.formats.Input;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadOptions;
import dsvd.formats.text.Text;
import dsvd.matrix.Labels;
import dsvd.matrix.MatrixDescription;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The labels of one side of a matrix: those of AnnData, 10x Genomics, loom or pandas, or its coordinates. */
final class TreeLabels {
    /** A matrix of AnnData: where the AnnData is, whether it is raw, and the mapping that holds the matrix. */
    private static final Pattern ANNDATA = Pattern.compile("(.*?)/(?:(raw[/.])?X|(layers|obsm|obsp|varm|varp)/[^/]+)");

    private static final List<String> LOOM_ROWS = List.of("Accession", "Gene", "var_names", "gene_names", "gene_name");
    private static final List<String> LOOM_COLUMNS = List.of("CellID", "obs_names", "cell_names", "cell_id");

    private final TreeNode root;
    private final TreeNode matrix;
    private final @Nullable FieldLabels coordinates;
    private final boolean rows;
    private final LongConsumer memory;

    /** One part of each label. With {@code repeats}, each text serves that many lines, and the texts start over. */
    record LabelPart(String name, TextColumn texts, long repeats, Labels.@Nullable Axis axis) {
        LabelPart(String name, TextColumn texts, long repeats) {
            this(name, texts, repeats, null);
        }

        LabelPart as(Labels.Axis kind) {
            return new LabelPart(name, texts, repeats, kind);
        }
    }

    TreeLabels(TreeNode root, TreeNode matrix, @Nullable Field field, boolean rows, LongConsumer memory) {
        this.root = root;
        this.matrix = matrix;
        this.rows = rows;
        // A label has a few parts, and each may be a pair of arrays.
        this.memory = bytes -> memory.accept(2 * bytes);
        this.coordinates = field == null ? null : new FieldLabels(root, field, rows, this.memory);
    }

    /** Returns whether there were labels for the {@code count} lines. */
    boolean handOn(
            Failure.FileCall<List<LabelPart>> finder,
            long count,
            Function<List<String>, MatrixSink.LabelList> start,
            Progress progress) {
        String side = rows ? "row" : "column";
        MatrixSink.LabelList labels = _ -> {};
        try {
            List<LabelPart> parts = finder.call();
            for (LabelPart part : parts) {
                if (part.repeats() == 0 && part.texts().size() != count) {
                    throw new IOException("there are " + part.texts().size() + " for " + count + " " + side + "s");
                }
            }
            if (!parts.isEmpty()) {
                labels = start.apply(parts.stream().map(LabelPart::name).toList());
                write(parts, count, labels);
            }
            return !parts.isEmpty();
        } catch (Failure e) {
            throw e;
        } catch (IOException | RuntimeException e) {
            Failure.ifInterrupted();
            labels.discard();
            progress.warn("the " + side + " labels cannot be read, and are left out: "
                    + (e instanceof IOException ? e.getMessage() : "they are damaged") + ".");
            return false;
        }
    }

    private static void write(List<LabelPart> parts, long count, MatrixSink.LabelList labels) throws IOException {
        if (parts.getFirst().axis() != null) {
            labels.axes(parts.stream().map(LabelPart::axis).toList());
        }
        List<List<String>> held = new ArrayList<>();
        for (LabelPart part : parts) {
            if (part.repeats() > 0) {
                part.texts().ifFew().ifPresent(held::add);
            }
        }
        long[] repeats =
                parts.stream().mapToLong(part -> Math.max(1, part.repeats())).toArray();
        if (held.size() == parts.size() && labels.addGrid(held, repeats, count)) {
            return;
        }
        for (long line = 0; line < count; line++) {
            String[] label = new String[repeats.length];
            for (int part = 0; part < label.length; part++) {
                TextColumn texts = parts.get(part).texts();
                label[part] = texts.get(line / repeats[part] % texts.size());
            }
            labels.add(Arrays.asList(label));
        }
    }

    List<LabelPart> labels(Input input, ReadOptions options) throws IOException {
        if (matrix.child("barcodes") != null) {
            return !rows
                    ? lists(matrix, "barcode", "barcodes")
                    : matrix.child("features") != null
                            ? lists(matrix, "id", "features/id", "name", "features/name")
                            : lists(matrix, "id", "genes", "name", "gene_names");
        }
        TreeNode attributes = root.child(rows ? "row_attrs" : "col_attrs");
        if (attributes != null && matrix.path().matches("/matrix|/layers/[^/]+")) {
            return loom(attributes, rows ? LOOM_ROWS : LOOM_COLUMNS);
        }
        TreeNode frame = matrix.name().matches("block\\d+_values") ? root.at(groupOf(matrix.path())) : null;
        if (frame != null && frame.text("pandas_type").equals("frame")) {
            String index = rows ? "axis1" : matrix.name().replace("values", "items");
            return List.of(new LabelPart(rows ? "label" : "column", TextColumn.ofFrame(frame, index, memory), 0));
        }
        List<LabelPart> index = annData(input, options);
        return index.isEmpty() && coordinates != null ? coordinates.labels(rows == options.transpose()) : index;
    }

    private static String groupOf(String path) {
        return path.substring(0, path.lastIndexOf('/'));
    }

    /** Those that exist of some lists, given as a name and a path each. */
    private List<LabelPart> lists(TreeNode group, String... namesAndPaths) throws IOException {
        List<LabelPart> parts = new ArrayList<>();
        for (int i = 0; i < namesAndPaths.length; i += 2) {
            TreeNode list = group.at(namesAndPaths[i + 1]);
            if (list != null) {
                parts.add(new LabelPart(namesAndPaths[i], TextColumn.of(list, memory), 0));
            }
        }
        return parts;
    }

    /** loom names no attribute as the index. Those with the usual names serve, or else all that are text. */
    private List<LabelPart> loom(TreeNode attributes, List<String> usual) throws IOException {
        List<String> names =
                usual.stream().filter(attributes.childNames()::contains).toList();
        if (names.isEmpty()) {
            names = attributes.childNames().stream()
                    .filter(name -> attributes.child(name) instanceof StoredArray list
                            && list.shape().length == 1
                            && "SUO".indexOf(list.type().kind()) >= 0)
                    .toList();
        }
        if (names.isEmpty() && !attributes.childNames().isEmpty()) {
            throw new IOException("none of " + attributes.title() + " is text");
        }
        return lists(
                attributes,
                names.stream().flatMap(name -> Stream.of(name, name)).toArray(String[]::new));
    }
    /** The {@code obs} or {@code var} of AnnData that describes this side. */
    private @Nullable TreeNode frame() {
        Matcher place = ANNDATA.matcher(matrix.path());
        if (!place.matches()) {
            return null;
        }
        String mapping = Objects.requireNonNullElse(place.group(3), "layers");
        String side = mapping.equals("layers") ? (rows ? "obs" : "var") : mapping.substring(0, 3);
        String raw = place.group(2) == null || rows ? "" : place.group(2);
        return !rows && mapping.endsWith("m") ? null : root.at(place.group(1) + "/" + raw + side);
    }

    static boolean uses(TreeNode root, TreeNode matrix, String name) {
        return Stream.of(true, false)
                .map(rows -> new TreeLabels(root, matrix, null, rows, _ -> {}).frame())
                .anyMatch(frame -> frame != null && frame.name().endsWith(name));
    }

    private List<LabelPart> annData(Input input, ReadOptions options) throws IOException {
        TreeNode frame = frame();
        if (frame == null) {
            return List.of();
        }
        String side = frame.name().endsWith("obs") ? "obs" : "var";
        AnnDataFrame columns = new AnnDataFrame(root, frame, memory);
        List<LabelPart> parts = new ArrayList<>(List.of(new LabelPart(side, columns.index(), 0)));
        for (String name : new LinkedHashSet<>(options.frameLabels(side))) {
            if (!columns.names().contains(name) && frame.child(name) == null) {
                throw input.bad(
                        "--" + side + "-labels names " + Text.quoted(name) + ", and its " + side + " has the columns "
                                + columns.names().stream().map(Text::quoted).toList() + ".");
            }
            parts.add(new LabelPart(name, columns.column(name), 0));
        }
        return parts;
    }

    /** The type of each feature of 10x Genomics or AnnData, if the features are on this side. */
    List<LabelPart> featureTypes() throws IOException {
        String title = MatrixDescription.Annotations.FEATURE_TYPE;
        TreeNode frame = frame();
        if (frame == null || !frame.name().endsWith("var")) {
            return rows ? lists(matrix, title, "features/feature_type") : List.of();
        }
        AnnDataFrame columns = new AnnDataFrame(root, frame, memory);
        String name = columns.names().contains(AnnDataFrame.FEATURE_TYPES) ? AnnDataFrame.FEATURE_TYPES : title;
        return columns.names().contains(name) ? List.of(new LabelPart(title, columns.column(name), 0)) : List.of();
    }

    /** The types of features and the boolean columns of AnnData's frame, or the latitude of a field's cells. */
    List<LabelPart> annotations(List<String> attributes) throws IOException {
        TreeNode frame = frame();
        if (frame == null) {
            return coordinates == null ? featureTypes() : coordinates.latitude();
        }
        AnnDataFrame columns = new AnnDataFrame(root, frame, memory);
        List<LabelPart> parts = new ArrayList<>(featureTypes());
        for (String name : columns.names()) {
            if (columns.isMask(name)) {
                parts.add(new LabelPart(name, columns.column(name), 0));
            }
            if (attributes.contains(name)) {
                parts.add(new LabelPart(
                        MatrixDescription.Annotations.attribute(name, columns.isCategorical(name)),
                        columns.column(name),
                        0));
            }
        }
        return parts;
    }
}
