package dsvd.formats.netcdf;

import dsvd.matrix.file.OpenFile;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SequencedMap;
import java.util.TreeMap;
import java.util.function.Consumer;

/** Writes a file of NetCDF 3 from start to end: with 64-bit offsets, or as CDF-5 if a variable is past 4 GB. */
public final class ClassicWriter {

    private static final long MOST_BYTES = 0xFFFF_FFFCL;

    /** With its number in the format. */
    public enum Type {
        CHAR(2, 1),
        INT(4, 4),
        FLOAT(5, 4),
        DOUBLE(6, 8);

        private final int code;
        private final int bytes;

        Type(int code, int bytes) {
            this.code = code;
            this.bytes = bytes;
        }
    }

    /** Writes all values of a variable, in C order. */
    @FunctionalInterface
    public interface Values {
        void writeTo(ClassicWriter out);
    }

    private record Variable(
            String name, Type type, List<String> dimensions, Map<String, String> attributes, Values values) {}

    private final SequencedMap<String, Long> dimensions = new LinkedHashMap<>();
    private final List<Variable> variables = new ArrayList<>();
    private final ByteBuffer buffer = ByteBuffer.allocate(1 << 16);
    private Consumer<ByteBuffer> sink = _ -> {};
    private long written;
    private Type current = Type.CHAR;
    private boolean wide;

    public void dimension(String name, long size) {
        dimensions.put(name, size);
    }

    public void variable(String name, Type type, List<String> along, Map<String, String> attributes, Values values) {
        variables.add(new Variable(name, type, along, attributes, values));
    }

    /** The next value of the variable under way. */
    public void add(double value) {
        switch (current) {
            case CHAR -> room().put((byte) (int) value);
            case INT -> room().putInt((int) value);
            case FLOAT -> room().putFloat((float) value);
            case DOUBLE -> room().putDouble(value);
        }
    }

    public void write(Path path, Map<String, String> attributes) {
        wide = variables.stream().anyMatch(variable -> bytesOf(variable) > MOST_BYTES);
        // A first writing, which goes nowhere, tells where the values start.
        header(attributes, 0);
        flush();
        try (OpenFile file = OpenFile.of(path, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
            sink = bytes -> file.append(MemorySegment.ofBuffer(bytes));
            header(attributes, written);
            for (Variable variable : variables) {
                current = variable.type;
                variable.values.writeTo(this);
                pad();
            }
            flush();
        }
    }

    private long bytesOf(Variable variable) {
        return (variable.dimensions.stream()
                                .mapToLong(name -> Objects.requireNonNull(dimensions.get(name)))
                                .reduce(variable.type.bytes, Math::multiplyExact)
                        + 3)
                & -4;
    }

    private void header(Map<String, String> attributes, long start) {
        room().put(new byte[] {'C', 'D', 'F', (byte) (wide ? 5 : 2)});
        count(0);
        list(ClassicHeader.DIMENSIONS, dimensions.size());
        dimensions.forEach((name, size) -> {
            text(name);
            count(size);
        });
        attributes(attributes);
        list(ClassicHeader.VARIABLES, variables.size());
        List<String> names = List.copyOf(dimensions.keySet());
        long begin = start;
        for (Variable variable : variables) {
            text(variable.name);
            count(variable.dimensions.size());
            variable.dimensions.forEach(name -> count(names.indexOf(name)));
            attributes(variable.attributes);
            room().putInt(variable.type.code);
            count(bytesOf(variable));
            room().putLong(begin);
            begin += bytesOf(variable);
        }
    }

    private void attributes(Map<String, String> attributes) {
        list(ClassicHeader.ATTRIBUTES, attributes.size());
        new TreeMap<>(attributes).forEach((name, value) -> {
            text(name);
            room().putInt(Type.CHAR.code);
            text(value);
        });
    }

    private void list(int tag, int size) {
        room().putInt(size == 0 ? 0 : tag);
        count(size);
    }

    private void count(long count) {
        var _ = wide ? room().putLong(count) : room().putInt((int) count);
    }

    private void text(String text) {
        byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
        count(bytes.length);
        for (byte next : bytes) {
            room().put(next);
        }
        pad();
    }

    private void pad() {
        while ((written + buffer.position()) % Integer.BYTES != 0) {
            room().put((byte) 0);
        }
    }

    private ByteBuffer room() {
        if (buffer.remaining() < Long.BYTES) {
            flush();
        }
        return buffer;
    }

    private void flush() {
        written += buffer.flip().remaining();
        sink.accept(buffer);
        buffer.clear();
    }
}
