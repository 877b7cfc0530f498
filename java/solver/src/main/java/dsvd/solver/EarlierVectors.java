package dsvd.solver;

import dsvd.matrix.Npy;
import dsvd.matrix.result.Summary;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.tile.Precision;
import dsvd.solver.distributed.DistributedMatrix;
import dsvd.solver.distributed.Transfer;
import dsvd.solver.method.StartVectors;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;

/** A factor of a result. Rank 0 reads it and hands it out. */
record EarlierVectors(Path file, boolean areLeft, Transfer transfer, Precision precision) implements StartVectors {
    @Override
    public void load(DistributedMatrix to) {
        if (!transfer.collectives().isRoot()) {
            transfer.spreadColumns(to, _ -> {});
            return;
        }
        try (Npy v = Npy.open(file);
                Arena arena = Arena.ofConfined()) {
            if (v.rows() != to.rows().total() || v.cols() < to.cols()) {
                throw Failure.badInput(file + " does not have the shape that " + Summary.FILE + " states.");
            }
            long step = Math.max(1, ByteSize.MB / v.rowBytes());
            MemorySegment rows = arena.allocate(step * v.rowBytes());
            long[] done = {0};
            transfer.spreadColumns(to, piece -> {
                long count = piece.byteSize() / precision.bytes();
                for (long first = 0; first < count; first += step) {
                    long some = Math.min(step, count - first);
                    v.read(done[0] % v.rows() + first, rows.asSlice(0, some * v.rowBytes()));
                    for (long row = 0; row < some; row++) {
                        double value = v.precision().get(rows, row * v.cols() + done[0] / v.rows());
                        if (!(Math.abs(value) <= 2)) {
                            throw Failure.badInput(
                                    file + " is damaged: it holds " + value + ", and its columns have unit length.");
                        }
                        precision.set(piece, first + row, value);
                    }
                }
                done[0] += count;
            });
        }
    }
}
