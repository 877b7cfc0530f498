package dsvd.formats.array;

import dsvd.formats.numpy.ElementType;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.stream.LongStream;

/** An array in a file. Any number of threads can read any parts of it, each with a {@link Reader} of its own. */
public interface StoredArray extends TreeNode {
    long[] shape();

    /** Beside NumPy's numbers: {@code S} and {@code U} for text of one width, and {@code O} for {@link Reader#texts}. */
    ElementType type();

    /** The bytes on disk that its values come from, at most. */
    long storedBytes() throws IOException;

    Storage storage() throws IOException;

    /** The sides of the boxes that are decoded together. */
    default long[] chunkShape() throws IOException {
        return LongStream.of(shape()).map(_ -> 1).toArray();
    }

    Reader open(Conversion conversion) throws IOException;

    /** A reader of the bytes as they are stored. */
    default Reader open() throws IOException {
        return open(Conversion.none(type()));
    }

    /** The path of each dimension's coordinates, whole or from the array's group; none if dimensions have no names. */
    default List<String> dimensions() {
        return List.of();
    }

    /** The fields of an array of records, in order. */
    default List<String> fieldNames() {
        return List.of();
    }

    /** Whether it is a NetCDF variable, whose values are a default fill value until they are written. */
    default boolean isNetCdf() {
        return false;
    }

    /** The number of elements, or {@link Long#MAX_VALUE} if it is more. */
    default long size() {
        return product(shape(), 0);
    }

    /** The elements for each index of the first dimension. */
    default long rowSize() {
        return product(shape(), 1);
    }

    static long product(long[] shape, int from) {
        long product = 1;
        for (int axis = from; axis < shape.length; axis++) {
            product = (double) product * (double) shape[axis] < 0x1p62 ? product * shape[axis] : Long.MAX_VALUE;
        }
        return product;
    }

    /**
     * How the elements lie, and what reading them costs.
     *
     * @param offset where they start in the file, if they lie there in order and unfiltered; otherwise -1
     * @param chunkRows ranges that start and end at multiples of this in the first dimension decode no chunk twice
     * @param chunkSize the elements that are decoded together
     * @param sharedBytes the most that all readers hold in common
     * @param readerBytes the most that each holds
     */
    record Storage(long offset, long chunkRows, long chunkSize, long sharedBytes, long readerBytes) {
        public static Storage unchunked(long offset) {
            return new Storage(offset, 1, 1, 0, 0);
        }
    }

    /** It keeps no file open, and is for one thread at a time. */
    @FunctionalInterface
    interface Reader {
        /** Fills {@code to} with a block that is not empty. */
        void read(Block block, MemorySegment to) throws IOException;

        /** The elements of an array of one dimension and of kind {@code O}. */
        default List<String> texts(long first, int count) throws IOException {
            throw new IOException("its type is not text");
        }

        /** The same of one field of an array of records. */
        default List<String> texts(String field, long first, int count) throws IOException {
            throw new IOException("its items are not records");
        }
    }
}
