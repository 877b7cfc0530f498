package dsvd.formats.hdf5;

import dsvd.formats.Input;
import dsvd.formats.MatrixSink;
import io.jhdf.api.Dataset;
import io.jhdf.api.Group;
import io.jhdf.api.Node;
import io.jhdf.dataset.CompactDataset;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The labels of one side of a matrix, in data sets of one dimension.
 *
 * @param names what each data set holds
 */
record Names(List<String> names, List<Dataset> sources) {
    static final Names NONE = new Names(List.of(), List.of());

    private static final int SLICE = 1 << 13;
    private static final int SLICE_BYTES = 1 << 20;
    private static final int WHOLE_READ_BYTES = 128;

    /** The index of an AnnData frame such as obs, in any of the ways that AnnData has stored it. */
    static Names ofFrame(@Nullable Node frame, String name) {
        Node index = frame instanceof Group group ? Nodes.at(group, Nodes.text(group, "_index")) : frame;
        if (index instanceof Group nullable && !index.equals(frame)) {
            index = Nodes.at(nullable, "values");
        }
        return NONE.and(name, index);
    }

    /** These labels and one more, if that is there. */
    Names and(String name, @Nullable Node node) {
        if (!(node instanceof Dataset data) || data.getDimensionsAsLong().length != 1) {
            return this;
        }
        List<String> moreNames = new ArrayList<>(names);
        List<Dataset> moreSources = new ArrayList<>(sources);
        moreNames.add(name);
        moreSources.add(data);
        return new Names(moreNames, moreSources);
    }

    /** Streams the labels to the side that {@code start} begins, if there is one for each of its {@code count} lines. */
    void handTo(Input input, Function<List<String>, MatrixSink.LabelList> start, long count, MatrixSink sink) {
        if (sources.isEmpty()) {
            return;
        }
        int widest = 1;
        for (Dataset source : sources) {
            if (source.getSize() != count) {
                sink.note("skipped the labels in " + source.getPath() + ": there are " + source.getSize() + " for "
                        + count + " lines of the matrix");
                return;
            }
            if (source.getDataType().getSize() > SLICE_BYTES) {
                throw input.bad("the labels in " + source.getPath() + " are past the limit of 1 MB each.");
            }
            widest = Math.max(widest, source.getDataType().getSize());
        }
        boolean whole = sources.stream().anyMatch(source -> source instanceof CompactDataset || source.isCompound());
        if (whole) {
            sink.requireMemory(
                    sources.getFirst().getPath(),
                    count * WHOLE_READ_BYTES + sources.getFirst().getSizeInBytes() * 3);
        }
        MatrixSink.LabelList labels = start.apply(names);
        for (long first = 0; first < count; ) {
            int size = Math.toIntExact(whole ? count : Math.min(Math.min(SLICE, SLICE_BYTES / widest), count - first));
            List<Object> slices = new ArrayList<>();
            for (Dataset source : sources) {
                Object slice = whole ? source.getData() : source.getData(new long[] {first}, new int[] {size});
                // Early AnnData kept a frame as one array of records, with the index first.
                slices.add(
                        slice instanceof Map<?, ?> fields
                                ? fields.values().iterator().next()
                                : slice);
            }
            for (int line = 0; line < size; line++) {
                List<String> row = new ArrayList<>(slices.size());
                for (Object slice : slices) {
                    row.add(String.valueOf(Array.get(slice, line)));
                }
                labels.add(row);
            }
            first += size;
        }
    }
}
