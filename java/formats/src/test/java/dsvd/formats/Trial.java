package dsvd.formats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dsvd.formats.partition.Partition;
import dsvd.matrix.Labels;
import dsvd.matrix.MissingRule;
import dsvd.matrix.file.Scratch;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import dsvd.matrix.shard.Manifest;
import dsvd.matrix.testing.TestShards;
import dsvd.matrix.tile.Precision;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Runs of partition in a temporary folder, with options that a test sets as fields. */
public final class Trial implements AutoCloseable {
    public final List<String> notes = new ArrayList<>();
    public ReadOptions.Arrangement layout;
    public List<String> labelColumns = List.of();
    public List<String> columns = List.of();
    public TextHints text = TextHints.NONE;
    public boolean transpose;
    public Precision precision;
    public MissingRule missing = MissingRule.ERROR;
    public String dataset;
    public String rows;
    public String encoding;
    public Integer shards;
    public long memory = ByteSize.GB;
    public int threads = 2;

    private final Scratch scratch = Scratch.beside(Path.of(System.getProperty("java.io.tmpdir")));

    public Path path(String name) {
        return scratch.path().resolve(name);
    }

    public Path out() {
        return path("shards");
    }

    public ReadOptions options() {
        return ReadOptions.defaults(memory, threads)
                .with("layout", layout)
                .with("transpose", transpose)
                .with("precision", precision)
                .with("missing", missing)
                .with("label-columns", labelColumns)
                .with("columns", columns)
                .with("header", text.header())
                .with("decimal", text.decimal())
                .with("separator", text.separator())
                .with("encoding", encoding)
                .with("dataset", dataset)
                .with("rows", rows)
                .with("shards", shards);
    }

    public Path file(String name, String content) {
        return file(name, content.getBytes(StandardCharsets.UTF_8));
    }

    public Path file(String name, byte[] content) {
        try {
            Files.createDirectories(path(name).getParent());
            return Files.write(path(name), content);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public Manifest partition(Path input) {
        return Partition.run(input, out(), options(), new Progress() {
            @Override
            public void note(String line) {
                notes.add(line);
            }

            @Override
            public void warn(String line) {
                notes.add("warning: " + line);
            }
        });
    }

    public List<String> warnings() {
        return notes.stream().filter(note -> note.startsWith("warning: ")).toList();
    }

    public double[][] read(Path input) {
        partition(input);
        return TestShards.read(out());
    }

    /** The labels of the rows that were last read, each with its parts joined by a bar. */
    public List<String> rowLabels() {
        Manifest manifest = Manifest.read(out());
        return labels(manifest.rowLabels(), manifest.rows());
    }

    public List<String> columnLabels() {
        Manifest manifest = Manifest.read(out());
        return labels(manifest.columnLabels(), manifest.cols());
    }

    private List<String> labels(Labels labels, long count) {
        List<String> all = new ArrayList<>();
        if (labels != null) {
            try (Labels.Reader reader = labels.open(out())) {
                while (all.size() < count) {
                    all.add(String.join("|", reader.next()));
                }
            }
        }
        return all;
    }

    /** The message with which {@code input} is refused as bad. */
    public String refusal(Path input) {
        Failure failure = catchThrowableOfType(Failure.class, () -> partition(input));
        assertThat(failure).as("the refusal of " + input).isNotNull();
        assertThat(failure.exitCode()).as(failure.getMessage()).isEqualTo(Failure.BAD_INPUT);
        return failure.getMessage();
    }

    @Override
    public void close() {
        scratch.close();
    }
}
