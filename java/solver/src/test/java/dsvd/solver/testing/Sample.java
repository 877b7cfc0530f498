package dsvd.solver.testing;

import dsvd.matrix.testing.TestShards;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A matrix as it is stored, and its shards. */
@SuppressWarnings("ArrayRecordComponent")
public record Sample(double[][] a, Precision precision, Path shards) {
    public static Sample of(Path folder, double[][] a, Storage storage, Precision precision, int shards) {
        double[][] stored = Matrices.map(a, precision::round);
        return new Sample(
                stored,
                precision,
                TestShards.write(fresh(folder).resolve("shards"), stored, storage, precision, shards));
    }

    public static Sample of(Path folder, double[][] a, Storage storage, Precision precision) {
        return of(folder, a, storage, precision, 2);
    }

    static Path fresh(Path parent) {
        try {
            return Files.createTempDirectory(parent, "");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
