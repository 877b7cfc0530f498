package dsvd.formats.partition;

import dsvd.formats.CompressedMatrix;
import dsvd.formats.LabelFiles;
import dsvd.formats.MatrixSink;
import dsvd.formats.ReadFlags;
import dsvd.formats.array.MatrixFile;
import dsvd.formats.table.ColumnWatch;
import dsvd.matrix.MatrixSource;
import dsvd.matrix.preprocess.Side;
import dsvd.matrix.shard.Manifest;
import dsvd.matrix.shard.ShardFormat;
import dsvd.matrix.tile.Encoding.Codes;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.LongConsumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The sink behind {@link Partition}: it leads a matrix to its shard builder and labels to their files. */
final class ShardSink implements MatrixSink, AutoCloseable {
    private UnaryOperator<String> wording = UnaryOperator.identity();
    private final PartitionContext context;
    private final Path readerScratch;
    private final @Nullable ColumnWatch watch;
    private final LabelFiles labels;
    private @Nullable MatrixSource adopted;
    private @Nullable ShardBuilder builder;

    /** What the shards hold. */
    Codes type = Codes.REAL;

    ShardSink(PartitionContext context, Path readerScratch, @Nullable ColumnWatch watch) {
        this.context = context;
        this.readerScratch = readerScratch;
        this.watch = watch;
        this.labels = new LabelFiles(context.reading(), context::folder);
    }

    @Override
    public void holdsOnly(Codes numbers) {
        if (context.options().flags().has(ReadFlags.COMPACT_SHARDS)
                && context.options().shardFormat() == ShardFormat.ARROW
                && context.reading().gap() == 0) {
            type = numbers;
        }
    }

    @Override
    public Values rows(long rows, long cols, Precision precision) {
        return dense(true, rows, cols, precision);
    }

    @Override
    public Values columns(long rows, long cols, Precision precision) {
        return dense(false, rows, cols, precision);
    }

    private Values dense(boolean byRows, long rows, long cols, Precision found) {
        long lineLength = byRows ? cols : rows;
        Precision precision = context.reading().precision(found);
        Values values =
                start(new DenseShardBuilder(context, byRows, byRows ? rows : cols, lineLength, precision, type));
        return watch == null ? values : watch.values(values, cols, byRows, lineLength);
    }

    @Override
    public Coordinates triplets(long rows, long cols, Precision precision) {
        return start(new SparseShardBuilder(context, sparse(rows, cols, precision)));
    }

    private MatrixShape sparse(long rows, long cols, Precision found) {
        return context.reading()
                .layout(rows, cols, Storage.SPARSE, context.reading().precision(found));
    }

    @Override
    public void compressed(CompressedMatrix matrix) throws IOException {
        MatrixShape layout = sparse(matrix.rows(), matrix.cols(), matrix.precision());
        if (matrix.byRow() != context.reading().turns(layout)
                && matrix.entries() > 0
                && !SparseShardBuilder.isTooEmpty(layout, matrix.entries())) {
            if (start(new OrderedShardBuilder(context, layout, matrix)).read()) {
                return;
            }
            builder = null;
        }
        matrix.readInto(this, context.options().threads());
    }

    private <T extends ShardBuilder> T start(T started) {
        if (builder != null) {
            started.close();
            throw new IllegalStateException("a reader starts one matrix");
        }
        builder = started;
        return started;
    }

    @Override
    public LabelList rowLabels(List<String> names) {
        return watch == null ? labels.ofRows(names) : watch.rowLabels(names, labels.ofRows(names));
    }

    @Override
    public LabelList columnLabels(List<String> names) {
        return watch == null ? labels.ofColumns(names) : watch.columnLabels(labels.ofColumns(names));
    }

    @Override
    public void describe(MatrixFile file) {
        LongConsumer memory = bytes -> requireMemory("Reading the labels", bytes);
        labels.label(file, memory);
        labels.annotate(file, memory);
    }

    @Override
    public void advanced(double share) {
        context.progress().update("reading", share);
    }

    @Override
    public void note(String line) {
        context.progress().note(line);
    }

    @Override
    public void warn(String line) {
        context.progress().warn(wording.apply(line));
    }

    @Override
    public void reword(UnaryOperator<String> warnings) {
        wording = warnings;
    }

    @Override
    public long readerMemory() {
        return context.budget().reader();
    }

    @Override
    public void requireMemory(String work, long bytes) {
        context.budget().requireForReader(work, bytes);
    }

    @Override
    public Path scratch() {
        return readerScratch;
    }

    ShardBuilder.Written finish() {
        if (builder == null) {
            throw context.input().bad("it holds no matrix.");
        }
        return builder.finish();
    }

    @Override
    public void close() {
        try (ShardBuilder _ = builder) {
            labels.close();
        }
    }

    @Override
    public void adopt(MatrixSource source) {
        adopted = source;
    }

    /** Ends the labels, which then lie in the folder of the shards. */
    Manifest.About about(MatrixShape layout) {
        MatrixSource source = adopted;
        if (source == null) {
            return new Manifest.About(labels.finish(layout), labels.annotations(layout));
        }
        Stream.of(Side.values())
                .flatMap(side -> Stream.of(side.labels(source), side.annotations(source)))
                .filter(Objects::nonNull)
                .forEach(some -> some.copy(source.labelFolder(), context.folder()));
        return new Manifest.About(source.metadata(), source.annotations());
    }
}
