package dsvd.formats.array;

import dsvd.formats.numpy.ElementType;
import dsvd.formats.text.Text;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.LongConsumer;
import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** An array of one dimension, or one of AnnData's categorical or nullable columns, as text. A missing value is empty. */
public final class TextColumn {
    private static final int PIECE = 1 << 12;
    private static final int PIECE_BYTES = 1 << 20;
    private static final int HELD_PER_TEXT = 64;
    private static final int FEW_BYTES = 1 << 21;

    private final long size;
    private final int pieceSize;
    private final Piece pieces;
    private List<String> piece = List.of();
    private long first;

    @FunctionalInterface
    private interface Piece {
        List<String> read(long first, int count) throws IOException;
    }

    private TextColumn(long size, int pieceSize, Piece pieces) {
        this.size = size;
        this.pieceSize = pieceSize;
        this.pieces = pieces;
    }

    @FunctionalInterface
    private interface Item {
        String text(long index) throws IOException;
    }

    private static TextColumn computed(long size, Item item) {
        return new TextColumn(size, PIECE, (first, count) -> {
            List<String> texts = new ArrayList<>(count);
            for (long index = first; index < first + count; index++) {
                texts.add(item.text(index));
            }
            return texts;
        });
    }

    /** The numbers from 0. */
    static TextColumn positions(long size) {
        return computed(size, Long::toString);
    }

    /** A column of an AnnData frame; {@code memory} is told the bytes that are about to be held. */
    public static TextColumn ofFrame(TreeNode frame, String name, LongConsumer memory) throws IOException {
        TreeNode column = frame.child(name);
        if (column == null || name.isEmpty()) {
            throw new IOException(frame.title() + " has no column " + Text.quoted(name));
        }
        // AnnData 0.7 kept the categories apart.
        TreeNode categories = frame.at("__categories/" + name);
        return categories == null ? of(column, memory) : categorical(of(column, memory), categories, memory);
    }

    /** A field of an array of records, which holds codes if it has {@code categories}. */
    static TextColumn ofField(StoredArray records, String name, @Nullable TreeNode categories, LongConsumer memory)
            throws IOException {
        TextColumn first = ofArray(records, memory);
        StoredArray.Reader reader = records.open();
        TextColumn field =
                new TextColumn(first.size, first.pieceSize, (from, count) -> reader.texts(name, from, count));
        return categories == null ? field : categorical(field, categories, memory);
    }

    public static TextColumn of(TreeNode node, LongConsumer memory) throws IOException {
        if (node instanceof StoredArray array) {
            return ofArray(array, memory);
        }
        TreeNode categories = node.child("categories");
        if (node.child("codes") instanceof StoredArray codes && categories != null) {
            return categorical(of(codes, memory), categories, memory);
        }
        if (!(node.child("values") instanceof StoredArray values)) {
            throw new IOException(node.title() + " has an encoding that dsvd does not read");
        }
        TextColumn all = ofArray(values, memory);
        if (!(node.child("mask") instanceof StoredArray mask)) {
            return all;
        }
        TextColumn missing = ofArray(mask, memory);
        return all.mapped((index, text) -> missing.get(index).equals("0") ? text : "");
    }

    private static TextColumn categorical(TextColumn codes, TreeNode categories, LongConsumer memory)
            throws IOException {
        List<String> texts = of(categories, memory).all(memory);
        return codes.mapped((_, code) -> code.equals("-1") ? "" : texts.get(Integer.parseInt(code)));
    }

    @FunctionalInterface
    private interface Mapping {
        String apply(long index, String text) throws IOException;
    }

    private TextColumn mapped(Mapping mapping) {
        return computed(size, index -> mapping.apply(index, get(index)));
    }

    private static TextColumn ofArray(StoredArray array, LongConsumer memory) throws IOException {
        ElementType type = array.type();
        // NetCDF keeps text as a matrix of characters.
        boolean characters = array.shape().length == 2 && type.kind() == 'S' && type.bytes() == 1;
        if ((array.shape().length != 1 && !characters)
                || array.rowSize() == 0
                || array.rowSize() > PIECE_BYTES / Math.max(1, type.bytes())) {
            throw new IOException(array.title() + " is not a list, or its items are past the limit of 1 MB");
        }
        memory.accept(array.storage().sharedBytes() + array.storage().readerBytes());
        StoredArray.Reader reader = array.open();
        int width = Math.max(1, (int) array.rowSize() * type.bytes());
        int pieceSize = Math.min(PIECE, PIECE_BYTES / width);
        if (type.kind() == 'O' || type.kind() == 'V') {
            return new TextColumn(array.size(), pieceSize, reader::texts);
        }
        return decoded(array, reader, array.rowSize(), pieceSize, type.isReal() ? numbers(array) : text(type, width));
    }

    /** The angles of an array of any shape, in C order. */
    static TextColumn degrees(StoredArray array, boolean fromRadians, LongConsumer memory) throws IOException {
        memory.accept(array.storage().sharedBytes() + array.storage().readerBytes());
        TextColumn angles = decoded(array, array.open(), 1, PIECE, numbers(array));
        return !fromRadians ? angles : angles.mapped((_, text) -> text.isEmpty() ? "" : inDegrees(text));
    }

    /** In float32, a right angle is a little more than one. */
    private static String inDegrees(String radians) {
        double degrees = Math.toDegrees(Double.parseDouble(radians));
        return Double.toString(Math.abs(Math.abs(degrees) - 90) < Math.ulp(90f) ? Math.rint(degrees) : degrees);
    }

    /** So many texts, each from the place in these that {@code index} gives. */
    TextColumn picked(long count, LongUnaryOperator index) {
        return computed(count, line -> get(index.applyAsLong(line)));
    }

    /** An item is so many elements of the array. */
    private static TextColumn decoded(
            StoredArray array, StoredArray.Reader reader, long elements, int pieceSize, Element item) {
        ElementType type = array.type();
        return new TextColumn(array.size() / elements, pieceSize, (first, count) -> {
            ByteBuffer bytes = ByteBuffer.allocate(count * Math.max(1, (int) elements * type.bytes()))
                    .order(type.order());
            reader.read(Block.range(first * elements, count * elements), MemorySegment.ofBuffer(bytes));
            return IntStream.range(0, count)
                    .mapToObj(index -> item.text(bytes, index))
                    .toList();
        });
    }

    @FunctionalInterface
    private interface Element {
        String text(ByteBuffer bytes, int index);
    }

    private static Element numbers(StoredArray array) throws IOException {
        Packing packing = Packing.ofLabels(array);
        ElementType type = packing.type();
        TimeUnits time = TimeUnits.of(array.text("units"), array.text("calendar"));
        return (bytes, index) -> {
            double value = packing.value(bytes, index);
            if (Double.isNaN(value)) {
                return "";
            }
            if (time != null) {
                return time.text(value);
            }
            if (type.kind() != 'f' && !packing.rescales()) {
                long whole = type.integer(bytes, index);
                return type.kind() == 'u' ? Long.toUnsignedString(whole) : Long.toString(whole);
            }
            // The same coordinate must give the same label, whichever type a file keeps it in.
            String text = (float) value == value ? Float.toString((float) value) : Double.toString(value);
            return value == Math.rint(value) && Math.abs(value) < 0x1p53 ? Long.toString((long) value) : text;
        };
    }

    private static Element text(ElementType type, int width) throws IOException {
        if (type.kind() != 'S' && type.kind() != 'U') {
            throw new IOException("its type is neither text nor numbers");
        }
        Charset wide =
                type.order().equals(ByteOrder.BIG_ENDIAN) ? StandardCharsets.UTF_32BE : StandardCharsets.UTF_32LE;
        return (bytes, index) -> {
            byte[] item = new byte[width];
            bytes.get(index * width, item);
            String text = type.kind() == 'U' ? new String(item, wide) : Text.decode(item, 0, width);
            return text.indexOf(0) < 0 ? text : text.substring(0, text.indexOf(0));
        };
    }

    public long size() {
        return size;
    }

    /** Quick for indices in order. */
    public String get(long index) throws IOException {
        if (index < first || index >= first + piece.size()) {
            first = Objects.checkIndex(index, size);
            piece = pieces.read(first, (int) Math.min(pieceSize, size - first));
        }
        return piece.get((int) (index - first));
    }

    /** All texts, if they are few. */
    Optional<List<String>> ifFew() throws IOException {
        List<String> all = new ArrayList<>();
        long bytes = HELD_PER_TEXT * size;
        for (long index = 0; index < size && bytes <= FEW_BYTES; index++) {
            all.add(get(index));
            bytes += all.getLast().length();
        }
        return bytes <= FEW_BYTES ? Optional.of(all) : Optional.empty();
    }

    private List<String> all(LongConsumer memory) throws IOException {
        long bytes = size < Integer.MAX_VALUE ? HELD_PER_TEXT * size : Long.MAX_VALUE / 4;
        List<String> all = new ArrayList<>();
        while (all.size() < size) {
            memory.accept(bytes);
            all.add(get(all.size()));
            bytes += all.getLast().length();
        }
        return all;
    }
}
