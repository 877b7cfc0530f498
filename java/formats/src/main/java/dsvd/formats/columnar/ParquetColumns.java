package dsvd.formats.columnar;

import dsvd.formats.columnar.ColumnFile.Field;
import dsvd.matrix.parquet.Leaf;
import dsvd.matrix.parquet.ParquetFile;
import dsvd.matrix.parquet.ParquetFile.ColumnSpan;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.LongConsumer;
import org.apache.parquet.format.ConvertedType;
import org.apache.parquet.format.LogicalType;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.TimeUnit;
import org.apache.parquet.format.Type;

/** A Parquet file as a {@link ColumnFile}. */
final class ParquetColumns {
    private ParquetColumns() {}

    static ColumnFile open(Path file, LongConsumer memory) throws IOException {
        ParquetFile footer = ParquetFile.read(file, memory);
        List<Field> fields = footer.leaves().stream()
                .map(leaf -> new Field(
                        leaf.name(),
                        leaf.maxRepetition() > 1 ? Scalar.of(Scalar.Type.OTHER) : scalar(leaf.element()),
                        leaf.maxRepetition() > 0))
                .toList();
        List<ColumnFile.Piece> groups = footer.groups().stream()
                .map(group -> piece(file, group.rows(), footer.leaves(), group.chunks()))
                .toList();
        return new ColumnFile(
                fields,
                groups,
                footer.metadata().getOrDefault("pandas", ""),
                ArrowColumns.categories(footer.metadata().getOrDefault("ARROW:schema", "")));
    }

    static Scalar scalar(SchemaElement element) {
        boolean bytes = element.getType() == Type.BYTE_ARRAY || element.getType() == Type.FIXED_LEN_BYTE_ARRAY;
        LogicalType logical = logicalType(element);
        if (decimalPlaces(element) >= 0) {
            return bytes ? Scalar.of(Scalar.Type.DOUBLE) : new Scalar(Scalar.Type.DECIMAL, decimalPlaces(element));
        }
        if (logical.isSetTIMESTAMP()) {
            TimeUnit unit = Objects.requireNonNull(logical.getTIMESTAMP().getUnit());
            return new Scalar(Scalar.Type.INSTANT, unit.isSetMILLIS() ? 3 : unit.isSetMICROS() ? 6 : 9);
        }
        if (logical.isSetFLOAT16() || logical.isSetTIME() || logical.isSetUNKNOWN()) {
            return Scalar.of(logical.isSetFLOAT16() ? Scalar.Type.HALF : Scalar.Type.OTHER);
        }
        if (logical.isSetINTEGER()) {
            return Scalar.of(logical.getINTEGER().isIsSigned() ? Scalar.Type.SIGNED : Scalar.Type.UNSIGNED);
        }
        if (logical.isSetSTRING() || logical.isSetUUID() || logical.isSetDATE()) {
            return Scalar.of(logical.isSetDATE() ? Scalar.Type.DAY : Scalar.Type.TEXT);
        }
        return switch (element.getConverted_type()) {
            case null -> unannotated(element);
            case UTF8, ENUM, JSON -> Scalar.of(Scalar.Type.TEXT);
            case UINT_8, UINT_16, UINT_32, UINT_64 -> Scalar.of(Scalar.Type.UNSIGNED);
            case INT_8, INT_16, INT_32, INT_64 -> Scalar.of(Scalar.Type.SIGNED);
            case DATE -> Scalar.of(Scalar.Type.DAY);
            case TIMESTAMP_MILLIS -> new Scalar(Scalar.Type.INSTANT, 3);
            case TIMESTAMP_MICROS -> new Scalar(Scalar.Type.INSTANT, 6);
            default -> Scalar.of(Scalar.Type.OTHER);
        };
    }

    static LogicalType logicalType(SchemaElement element) {
        return Objects.requireNonNullElseGet(element.getLogicalType(), LogicalType::new);
    }

    /** The scale of a decimal, or -1 for any other type. */
    static int decimalPlaces(SchemaElement element) {
        if (logicalType(element).isSetDECIMAL()) {
            return logicalType(element).getDECIMAL().getScale();
        }
        return element.getConverted_type() == ConvertedType.DECIMAL ? element.getScale() : -1;
    }

    private static Scalar unannotated(SchemaElement element) {
        return switch (Objects.requireNonNull(element.getType())) {
            case BOOLEAN, INT32, INT64 -> Scalar.of(Scalar.Type.SIGNED);
            case FLOAT -> Scalar.of(Scalar.Type.FLOAT);
            case DOUBLE -> Scalar.of(Scalar.Type.DOUBLE);
            case INT96 -> new Scalar(Scalar.Type.INSTANT, 6);
            case BYTE_ARRAY, FIXED_LEN_BYTE_ARRAY -> Scalar.of(Scalar.Type.BYTES);
        };
    }

    private static ColumnFile.Piece piece(Path file, long rows, List<Leaf> leaves, List<ColumnSpan> chunks) {
        ColumnFile.Cursors cursors =
                (field, memory) -> new ParquetCursor(file, leaves.get(field), chunks.get(field), memory);
        return new ColumnFile.Piece(file, rows, field -> cursorBytes(chunks.get(field)), cursors);
    }

    private static long cursorBytes(ColumnSpan chunk) {
        return chunk.end() - chunk.start() + Math.clamp(chunk.expandedBytes(), 0, Integer.MAX_VALUE);
    }
}
