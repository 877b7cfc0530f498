package dsvd.formats.source;

import dsvd.matrix.MatrixSource;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;

/** Lends the stacked files to the threads that read them, with only a few open at a time. */
final class OpenFiles implements AutoCloseable {
    private static final class Slot {
        final MatrixSource source;
        int users;

        Slot(MatrixSource source) {
            this.source = source;
        }
    }

    private final List<StackedFile> files;
    private final int most;
    /** From the one that was used longest ago. */
    private final Map<Integer, Slot> open = new LinkedHashMap<>(16, 0.75f, true);

    OpenFiles(List<StackedFile> files, int most) {
        this.files = files;
        this.most = most;
    }

    void with(int file, Consumer<MatrixSource> work) {
        Slot slot = take(file);
        try {
            work.accept(slot.source);
        } finally {
            giveBack(slot);
        }
    }

    private synchronized Slot take(int file) {
        while (!open.containsKey(file) && open.size() == most && !closeAnIdleOne()) {
            try {
                wait();
            } catch (InterruptedException _) {
                Thread.currentThread().interrupt();
                throw new CancellationException("The thread was interrupted.");
            }
        }
        Slot slot = open.computeIfAbsent(file, _ -> new Slot(files.get(file).open()));
        slot.users++;
        return slot;
    }

    private boolean closeAnIdleOne() {
        Optional<Slot> idle =
                open.values().stream().filter(slot -> slot.users == 0).findFirst();
        idle.ifPresent(slot -> {
            open.values().remove(slot);
            slot.source.close();
        });
        return idle.isPresent();
    }

    private synchronized void giveBack(Slot slot) {
        slot.users--;
        notifyAll();
    }

    @Override
    public synchronized void close() {
        open.values().forEach(slot -> slot.source.close());
        open.clear();
    }
}
