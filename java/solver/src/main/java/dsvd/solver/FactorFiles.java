package dsvd.solver;

import dsvd.compute.Collectives;
import dsvd.compute.Communicator;
import dsvd.compute.HostMatrix;
import dsvd.matrix.Npy;
import dsvd.matrix.file.OpenFile;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.ValueBuffer;
import dsvd.solver.distributed.DistributedMatrix;
import dsvd.solver.distributed.Transfer;
import dsvd.solver.method.Triplets;
import dsvd.solver.method.Triplets.Factor;
import dsvd.solver.stream.Readers;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Writes U, S and V of the user's matrix a window at a time, with the sign rule applied. Only rank 0 is given the folder. Where the others reach it too, each writes its own rows. */
record FactorFiles(
        MatrixShape shape,
        Transfer transfer,
        Collectives collectives,
        Readers writers,
        @Nullable Path folder) {
    private static final int ROWS_AT_ONCE = 16;

    List<String> write(Triplets triplets, double[] values) {
        Factor u = shape.transposed() ? triplets.right() : triplets.left();
        Factor v = shape.transposed() ? triplets.left() : triplets.right();
        double[] signs = signs(v);
        write("U.npy", u, signs);
        write("V.npy", v, signs);
        if (folder != null) {
            Npy.writeVector(folder.resolve("S.npy"), shape.precision(), values);
        }
        return List.of("U.npy", "S.npy", "V.npy");
    }

    /** The right vectors of the tall form alone. */
    void writeRight(String name, Triplets triplets) {
        write(name, triplets.right(), signs(triplets.right()));
    }

    /** Some vectors as they are. */
    void write(String name, DistributedMatrix vectors) {
        HostMatrix identity = HostMatrix.identity(vectors.cols());
        write(name, new Factor(vectors, identity), identity.diagonalEntries());
    }

    private void write(String name, Factor factor, double[] signs) {
        HostMatrix weights = factor.weights().copy().scaleColumns(signs);
        long rows = factor.vectors().rows().total();
        Path own = folder == null ? null : folder.resolve(name);
        if (own != null) {
            Npy.create(own, shape.precision(), rows, signs.length).close();
        }
        Optional<Path> shared = collectives.sharedFromRoot(own);
        Path file = shared.orElse(own);
        if (file == null) {
            transfer.collectRows(factor.vectors(), weights, (_, _) -> {});
        } else {
            try (Npy npy = new Npy(OpenFile.forPart(file, collectives.rank()), shape.precision(), rows, signs.length)) {
                AtomicReference<CompletableFuture<Void>> writing = new AtomicReference<>(CompletableFuture.allOf());
                Transfer.RowSink sink = (first, values) -> {
                    Readers.await(writing.get());
                    writing.set(writers.start(1, _ -> npy.write(first, values)));
                };
                if (shared.isPresent()) {
                    transfer.scanRows(factor.vectors(), weights, sink);
                } else {
                    transfer.collectRows(factor.vectors(), weights, sink);
                }
                Readers.await(writing.get());
            }
        }
        collectives.barrier();
    }

    /** The sign of each column's entry of largest magnitude, and of the first one where several are equal. */
    private double[] signs(Factor v) {
        double[] extremes = new double[v.weights().cols()];
        transfer.scanRows(v.vectors(), v.weights(), (_, rows) -> findExtremes(rows, shape.precision(), extremes));
        double[] largest =
                collectives.max(Arrays.stream(extremes).map(Math::abs).toArray());
        // The lowest rank that holds a column's largest magnitude has its first such entry, and decides the sign.
        long[] owners = new long[extremes.length];
        Arrays.setAll(
                owners,
                column -> Math.abs(extremes[column]) < largest[column] ? collectives.size() : collectives.rank());
        collectives.allReduce(owners, Communicator.Reduction.MIN);
        double[] signs = new double[extremes.length];
        Arrays.setAll(signs, column -> owners[column] != collectives.rank() ? 0 : extremes[column] < 0 ? -1 : 1);
        return collectives.sum(signs);
    }

    private static void findExtremes(MemorySegment rows, Precision precision, double[] extremes) {
        long count = rows.byteSize() / precision.bytes();
        ValueBuffer buffer = new ValueBuffer(precision, ROWS_AT_ONCE * extremes.length);
        for (long first = 0; first < count; first += buffer.values.length) {
            int some = (int) Math.min(buffer.values.length, count - first);
            extremesLoop(buffer.load(rows, first, some), some, extremes);
        }
    }

    private static void extremesLoop(double[] rows, int count, double[] extremes) {
        for (int first = 0; first < count; first += extremes.length) {
            for (int column = 0; column < extremes.length; column++) {
                if (Math.abs(rows[first + column]) > Math.abs(extremes[column])) {
                    extremes[column] = rows[first + column];
                }
            }
        }
    }
}
