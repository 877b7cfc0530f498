package dsvd.job.project;

import dsvd.formats.Inputs;
import dsvd.formats.choice.LabelColumn;
import dsvd.formats.result.FactorTables;
import dsvd.formats.result.Outputs;
import dsvd.matrix.Labels;
import dsvd.matrix.Npy;
import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SequencedMap;
import java.util.Set;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Cuts the scores into one set of files for each input file, under that file's name. */
record SplitScores(Path folder, Path scratch, Outputs outputs) {
    /** For the name of each input file, that of its scores without the extension. */
    static SequencedMap<String, String> stems(Inputs inputs) {
        SequencedMap<String, String> stems = new LinkedHashMap<>();
        for (boolean whole : new boolean[] {false, true}) {
            inputs.names()
                    .forEach(name -> stems.put(
                            name, (whole ? name : name.replaceFirst("\\.(zarr\\.zip|\\w+)$", "")).replace('/', '_')));
            Set<String> distinct = new HashSet<>(Set.of("kept-rows"));
            if (stems.values().stream()
                    .allMatch(stem -> distinct.add(stem) && StagedFolder.isPlainName(stem + ".npy"))) {
                return stems;
            }
        }
        throw Failure.badInput("--split cannot name its files after " + inputs.title()
                + ": some would have the same name, or one that is not allowed.");
    }

    /** Returns the names of the files. The last part of a row's label is its file, if there are several. */
    List<String> write(Inputs inputs, Path labelFolder, @Nullable Labels labels) {
        Path whole = scratch.resolve("whole.npy");
        Failure.onFile(whole, () -> Files.move(folder.resolve(ProjectJob.SCORES + ".npy"), whole));
        Map<String, String> stems = stems(inputs);
        List<String> files = new ArrayList<>();
        try (Npy scores = Npy.open(whole);
                Labels.Reader reader = labels == null ? null : labels.open(labelFolder)) {
            Map<String, Long> counts = new LinkedHashMap<>();
            if (stems.size() == 1 || labels == null) {
                counts.put(inputs.names().getFirst(), scores.rows());
            } else {
                new LabelColumn(labelFolder, labels, scores.rows())
                        .forEachLabel((label, _) -> counts.merge(label.getLast(), 1L, Long::sum));
            }
            stems.keySet().forEach(name -> counts.putIfAbsent(name, 0L));
            long first = 0;
            for (Map.Entry<String, Long> part : counts.entrySet()) {
                String stem = Objects.requireNonNull(stems.get(part.getKey()));
                files.add(stem + ".npy");
                copy(scores, first, part.getValue(), folder.resolve(files.getLast()));
                first += part.getValue();
                if (part.getValue() > 0) {
                    files.addAll(writeTwins(stem, part.getValue(), labels, reader));
                }
            }
        }
        return files;
    }

    private static void copy(Npy scores, long first, long count, Path file) {
        try (Npy part = Npy.create(file, scores.precision(), count, scores.cols());
                Arena arena = Arena.ofConfined()) {
            long step = Math.clamp(ByteSize.MB / scores.rowBytes(), 1, Math.max(1, count));
            MemorySegment block = arena.allocate(step * scores.rowBytes());
            for (long done = 0; done < count; done += step) {
                MemorySegment some = block.asSlice(0, Math.min(step, count - done) * scores.rowBytes());
                scores.read(first + done, some);
                part.write(done, some);
            }
        }
    }

    private List<String> writeTwins(String stem, long count, @Nullable Labels labels, Labels.@Nullable Reader reader) {
        Outputs typed = new Outputs(outputs.formats(), true);
        if (labels == null || reader == null) {
            return FactorTables.writeTwins(folder, stem, typed, null);
        }
        Path file = folder.resolve(labels.file());
        try (Labels.Writer out = new Labels.Writer(file)) {
            LongStream.range(0, count).forEach(_ -> out.add(reader.next()));
        }
        List<String> files = FactorTables.writeTwins(folder, stem, typed, labels);
        Failure.onFile(file, () -> Files.delete(file));
        return files;
    }
}
