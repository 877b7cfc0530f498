package dsvd.steps.prepare.generate;

import dsvd.matrix.file.StagedFolder;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.shard.Manifest;
import dsvd.matrix.shard.Shard;
import dsvd.matrix.shard.Shards;
import dsvd.steps.cli.ResourceOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code dsvd assemble}. */
@Command(description = "Join the parts that dsvd generate --shard wrote into one folder of shards.")
public final class AssembleCommand implements Callable<Integer> {
    @Parameters(arity = "1..*", paramLabel = "PART", description = "Every part, in any order. They stay as they are.")
    List<Path> folders;

    @Option(names = "--out", required = true, paramLabel = "SHARDS", description = "The folder to write.")
    Path out;

    @Mixin
    ResourceOptions resources;

    private record Found(Path folder, Shard shard) {}

    @Override
    public Integer call() {
        Part first = Part.read(folders.getFirst());
        List<Found> parts = inOrder(first);
        List<Shard> shards = parts.stream().map(Found::shard).toList();
        try (StagedFolder staged = Manifest.stage(out)) {
            for (Found part : parts) {
                String name = part.shard.file();
                Path file = part.folder.resolve(name);
                Failure.onFile(
                        file, () -> linkOrCopy(file.toRealPath(), staged.path().resolve(name)));
            }
            Manifest.of(first.layout().shape(), first.shardFormat(), shards, first.origin())
                    .write(staged.path());
            try (Shards joined = Shards.open(staged.path())) {
                int tiles = joined.share(0, 1).tiles().size();
                resources.progress().note(shards.size() + " shards of " + tiles + " tiles, in " + out);
            }
            staged.commit();
        }
        return 0;
    }

    private List<Found> inOrder(Part first) {
        Map<Integer, Found> byIndex = new HashMap<>();
        for (Path folder : folders) {
            Part part = Part.read(folder);
            if (!part.belongsWith(first)) {
                throw Failure.badInput(folder + " and " + folders.getFirst()
                        + " are parts of different matrices. Generate all parts with the same options.");
            }
            Found twin = byIndex.put(part.index(), new Found(folder, part.shard()));
            if (twin != null) {
                throw Failure.badInput(twin.folder + " and " + folder + " both hold shard " + part.index() + ".");
            }
        }
        List<Found> parts = new ArrayList<>();
        for (int index = 0; index < first.count(); index++) {
            Found part = byIndex.get(index);
            if (part == null) {
                throw Failure.badInput("Shard " + index + " of " + first.count()
                        + " is missing. Make it with dsvd generate --shard " + index + ".");
            }
            Split rows = new Split(first.layout().shape().longSide(), first.count());
            if (part.shard.firstRow() != rows.start(index) || part.shard.rows() != rows.size(index)) {
                throw Failure.badInput(part.folder.resolve(Part.FILE) + " is damaged: its rows are not its shard's.");
            }
            parts.add(part);
        }
        return parts;
    }

    /** A hard link costs neither time nor space, and outlives the part. Not every disk can make one. */
    private static void linkOrCopy(Path from, Path to) throws IOException {
        try {
            Files.createLink(to, from);
        } catch (IOException | UnsupportedOperationException _) {
            Files.copy(from, to);
        }
    }
}
