package dsvd.formats.partition;

import dsvd.formats.MatrixSink;
import dsvd.matrix.Labels;
import dsvd.matrix.Precision;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The sink behind {@link Partition}: it leads a matrix to its intake and labels to their files. */
final class ShardSink implements MatrixSink, AutoCloseable {
    private final Job job;
    private final Path readerScratch;
    private final Side rows = new Side(Labels.ROWS_FILE);
    private final Side columns = new Side(Labels.COLUMNS_FILE);
    private @Nullable Intake intake;

    ShardSink(Job job, Path readerScratch) {
        this.job = job;
        this.readerScratch = readerScratch;
    }

    @Override
    public Values rows(long rowCount, long cols, Precision precision) {
        return start(new DenseIntake(job, true, rowCount, cols, job.precision(precision)));
    }

    @Override
    public Values columns(long rowCount, long cols, Precision precision) {
        return start(new DenseIntake(job, false, cols, rowCount, job.precision(precision)));
    }

    @Override
    public Triplets triplets(Precision precision) {
        return start(new SparseIntake(job, job.precision(precision)));
    }

    private <T extends Intake> T start(T started) {
        if (intake != null) {
            started.close();
            throw new IllegalStateException("a reader starts one matrix");
        }
        intake = started;
        return started;
    }

    @Override
    public LabelList rowLabels(List<String> names) {
        return (job.options().transpose() ? columns : rows).start(names);
    }

    @Override
    public LabelList columnLabels(List<String> names) {
        return (job.options().transpose() ? rows : columns).start(names);
    }

    @Override
    public void note(String line) {
        job.progress().note(line);
    }

    @Override
    public long readerMemory() {
        return job.budget().reader();
    }

    @Override
    public void requireMemory(String work, long bytes) {
        job.budget().requireForReader(work, bytes);
    }

    @Override
    public Path scratch() {
        return readerScratch;
    }

    Intake.Written finish() {
        if (intake == null) {
            throw job.input().bad("it holds no matrix.");
        }
        return intake.finish();
    }

    @Nullable
    Labels finishRowLabels(long expected) {
        return rows.finish(expected, "rows");
    }

    @Nullable
    Labels finishColumnLabels(long expected) {
        return columns.finish(expected, "columns");
    }

    @Override
    public void close() {
        try (rows;
                columns) {
            if (intake != null) {
                intake.close();
            }
        }
    }

    /** The labels of the rows or of the columns of A. */
    private final class Side implements AutoCloseable {
        private final String file;
        private @Nullable Labels labels;
        private Labels.@Nullable Writer writer;
        private long count;

        Side(String file) {
            this.file = file;
        }

        LabelList start(List<String> names) {
            labels = new Labels(file, List.copyOf(names));
            Labels.Writer started = new Labels.Writer(job.folder().resolve(file));
            writer = started;
            return line -> {
                started.add(line);
                count++;
            };
        }

        @Nullable
        Labels finish(long expected, String side) {
            close();
            if (labels != null && count != expected) {
                throw job.input().bad("it has " + count + " labels for " + expected + " " + side + ".");
            }
            return labels;
        }

        @Override
        public void close() {
            if (writer != null) {
                writer.close();
            }
        }
    }
}
