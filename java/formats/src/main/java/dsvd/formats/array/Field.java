package dsvd.formats.array;

import dsvd.formats.Input;
import dsvd.formats.ReadOptions;
import dsvd.formats.text.Text;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A dense array, and which of its dimensions are flattened into the rows and which into the columns, the last fastest. */
record Field(StoredArray array, List<Integer> rowAxes, List<Integer> columnAxes) {
    /** {@code rows} are the names that {@code --rows} gives. Without any, the first dimension is the rows. */
    static Field of(Input input, StoredArray array, List<String> rows) {
        List<String> names = names(array);
        if (rows.equals(List.of(ReadOptions.NO_ROWS)) && !names.contains(ReadOptions.NO_ROWS)) {
            return new Field(
                    array, List.of(), IntStream.range(0, names.size()).boxed().toList());
        }
        for (String name : rows) {
            if (!names.contains(name) || rows.indexOf(name) != rows.lastIndexOf(name)) {
                throw input.bad("--rows names " + Text.quoted(name) + (names.contains(name) ? " twice" : "") + ", and "
                        + array.title() + " has the dimensions "
                        + names.stream().map(Text::quoted).toList() + ".");
            }
        }
        if (!rows.isEmpty() && rows.size() == names.size()) {
            throw input.bad("--rows names every dimension of " + array.title() + ". Leave one for the columns.");
        }
        List<Integer> rowAxes =
                rows.isEmpty() ? List.of(0) : rows.stream().map(names::indexOf).toList();
        return new Field(
                array,
                rowAxes,
                IntStream.range(0, names.size())
                        .filter(axis -> !rowAxes.contains(axis))
                        .boxed()
                        .toList());
    }

    /** The names of the dimensions of any array. One that has none is called by its position. */
    static List<String> names(StoredArray array) {
        List<String> paths = array.dimensions();
        int rank = array.shape().length;
        return IntStream.range(0, rank)
                .mapToObj(axis -> paths.size() != rank || paths.get(axis).isEmpty()
                        ? "dim_" + axis
                        : paths.get(axis).substring(paths.get(axis).lastIndexOf('/') + 1))
                .toList();
    }

    List<Integer> axes(boolean rows) {
        return rows ? rowAxes : columnAxes;
    }

    List<Long> sizes(List<Integer> axes) {
        long[] shape = array.shape();
        return axes.stream().map(axis -> shape[axis]).toList();
    }

    long size(List<Integer> axes) {
        return StoredArray.product(sizes(axes).stream().mapToLong(size -> size).toArray(), 0);
    }

    /** It comes column by column where the file's last dimension is among the rows, so that neighbours stay together. */
    StoredMatrix.DenseArray matrix(Input input) {
        boolean usual = rowAxes.equals(List.of(0));
        boolean byColumn = !usual && rowAxes.contains(array.shape().length - 1);
        List<Integer> order =
                Stream.concat(axes(!byColumn).stream(), axes(byColumn).stream()).toList();
        StoredArray lines = usual
                ? array
                : new RearrangedArray(array, order, axes(!byColumn).size());
        return new StoredMatrix.DenseArray(size(rowAxes), size(columnAxes), byColumn, new NumericArray(input, lines));
    }
}
