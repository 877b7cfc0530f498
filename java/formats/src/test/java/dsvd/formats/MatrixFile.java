package dsvd.formats;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.apache.commons.compress.compressors.CompressorStreamFactory;

/** Writers of the formats under test, made from their specifications. */
enum MatrixFile {
    COORDINATE,
    ARRAY,
    LIBSVM,
    HARWELL_BOEING,
    NPY_C,
    NPY_FORTRAN_BIG_ENDIAN,
    NPZ_DENSE,
    NPZ_CSR,
    NPZ_CSC,
    NPZ_COO;

    private record Entry(int row, int col, double value) {}

    boolean isText() {
        return !name().startsWith("NP");
    }

    byte[] of(double[][] a, Random random) throws IOException {
        int m = a.length;
        int n = a[0].length;
        List<Entry> byRow = new ArrayList<>();
        List<Entry> byColumn = new ArrayList<>();
        for (int at = 0; at < m * n; at++) {
            byRow.add(new Entry(at / n, at % n, a[at / n][at % n]));
            byColumn.add(new Entry(at % m, at / m, a[at % m][at / m]));
        }
        String shape = m + ", " + n;
        List<Entry> shuffled = new ArrayList<>(stored(byRow));
        Collections.shuffle(shuffled, random);
        return switch (this) {
            case COORDINATE ->
                text(
                        "%%MatrixMarket matrix coordinate real general\n" + m + " " + n + " " + shuffled.size() + "\n",
                        shuffled.stream()
                                .map(e -> (e.row + 1) + " " + (e.col + 1) + " " + e.value)
                                .toList());
            case ARRAY ->
                text(
                        "%%MatrixMarket matrix array real general\n% a remark\n" + m + " " + n + "\n",
                        byColumn.stream().map(e -> "" + e.value).toList());
            case LIBSVM -> libsvm(a);
            case HARWELL_BOEING -> harwellBoeing(m, n, stored(byColumn));
            case NPY_C -> npy("<f8", false, shape, values(byRow));
            case NPY_FORTRAN_BIG_ENDIAN -> npy(">f8", true, shape, values(byColumn));
            case NPZ_DENSE -> zip(Map.of("arr_0", npy("<f8", false, shape, values(byRow))));
            case NPZ_CSR -> compressed("csr", m, n, stored(byRow));
            case NPZ_CSC -> compressed("csc", m, n, stored(byColumn));
            case NPZ_COO ->
                npz("coo", m, n, values(shuffled), "row", indices(shuffled, true), "col", indices(shuffled, false));
        };
    }

    private static List<Entry> stored(List<Entry> entries) {
        return entries.stream().filter(e -> e.value != 0).toList();
    }

    private static double[] values(List<Entry> entries) {
        return entries.stream().mapToDouble(Entry::value).toArray();
    }

    private static double[] indices(List<Entry> entries, boolean rows) {
        return entries.stream().mapToDouble(e -> rows ? e.row : e.col).toArray();
    }

    private static double[] pointers(double[] lines, int count) {
        return IntStream.rangeClosed(0, count)
                .mapToDouble(line ->
                        (double) Arrays.stream(lines).filter(at -> at < line).count())
                .toArray();
    }

    private static byte[] text(String head, List<String> lines) {
        return (head + String.join("\n", lines) + "\n").getBytes(ISO_8859_1);
    }

    private static byte[] libsvm(double[][] a) {
        List<String> lines = new ArrayList<>();
        for (double[] row : a) {
            StringBuilder line = new StringBuilder("-1");
            for (int col = 0; col < row.length; col++) {
                // The format has no shape: the highest index tells the width.
                if (row[col] != 0 || col == row.length - 1) {
                    line.append(" " + (col + 1) + ":" + row[col]);
                }
            }
            lines.add(line.toString());
        }
        return text("", lines);
    }

    private static byte[] harwellBoeing(int m, int n, List<Entry> entries) {
        double[] pointers = pointers(indices(entries, false), n);
        List<String> lines = new ArrayList<>();
        cards(lines, n + 1, 16, i -> String.format(Locale.ROOT, "%5d", (int) pointers[i] + 1));
        cards(lines, entries.size(), 40, i -> String.format(Locale.ROOT, "%2d", entries.get(i).row + 1));
        cards(
                lines,
                entries.size(),
                3,
                i -> String.format(Locale.ROOT, "%24.16E", entries.get(i).value).replace('E', 'D'));
        return text(
                String.format(
                        Locale.ROOT,
                        "A title\n%14d 0 0 0\nRUA %24d%14d%14d%14d\n(16I5)  (40I2)  (1P,3D24.16)\n",
                        lines.size(),
                        m,
                        n,
                        entries.size(),
                        0),
                lines);
    }

    private static void cards(List<String> lines, int count, int perLine, IntFunction<String> field) {
        for (int at = 0; at < count; at += perLine) {
            lines.add(String.join(
                    "",
                    IntStream.range(at, Math.min(count, at + perLine))
                            .mapToObj(field)
                            .toList()));
        }
    }

    private static byte[] compressed(String format, int m, int n, List<Entry> entries) throws IOException {
        boolean rows = format.equals("csr");
        double[] pointers = pointers(indices(entries, rows), rows ? m : n);
        return npz(format, m, n, values(entries), "indptr", pointers, "indices", indices(entries, !rows));
    }

    static byte[] npz(String format, int m, int n, double[] data, String first, double[] a, String second, double[] b)
            throws IOException {
        Map<String, byte[]> arrays = new LinkedHashMap<>();
        arrays.put(first, npy("<i4", false, a.length + ",", a));
        arrays.put(second, npy("<i4", false, b.length + ",", b));
        arrays.put("format", npy("|S3", false, "", format.getBytes(ISO_8859_1)));
        arrays.put("shape", npy("<i4", false, "2,", new double[] {m, n}));
        arrays.put("data", npy("<f8", false, data.length + ",", data));
        return zip(arrays);
    }

    /** An array of float64 or int32. */
    static byte[] npy(String type, boolean fortran, String shape, double[] values) {
        boolean real = type.endsWith("f8");
        ByteBuffer body = ByteBuffer.allocate(values.length * (real ? 8 : 4))
                .order(type.startsWith(">") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
        for (double value : values) {
            var _ = real ? body.putDouble(value) : body.putInt((int) value);
        }
        return npy(type, fortran, shape, body.array());
    }

    static byte[] npy(String type, boolean fortran, String shape, byte[] body) {
        String header = "{'descr': '" + type + "', 'fortran_order': " + (fortran ? "True" : "False") + ", 'shape': ("
                + shape + "), }\n";
        return ("\u0093NUMPY\1\0" + (char) header.length() + "\0" + header + new String(body, ISO_8859_1))
                .getBytes(ISO_8859_1);
    }

    static byte[] zip(Map<String, byte[]> arrays) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
            for (Map.Entry<String, byte[]> array : arrays.entrySet()) {
                ZipEntry entry = new ZipEntry(array.getKey() + ".npy");
                entry.setTime(1_000_000_000_000L);
                zip.putNextEntry(entry);
                zip.write(array.getValue());
            }
        }
        return bytes.toByteArray();
    }

    /** {@code content} in gz, bzip2 or zstd. */
    static byte[] packed(String compression, byte[] content) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (OutputStream out = new CompressorStreamFactory().createCompressorOutputStream(compression, bytes)) {
            out.write(content);
        }
        return bytes.toByteArray();
    }
}
