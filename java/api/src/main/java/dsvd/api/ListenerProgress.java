package dsvd.api;

import dsvd.matrix.runtime.Progress;
import java.util.function.Supplier;

/** Hands progress to a listener, one call at a time. */
record ListenerProgress(ProgressListener listener) implements Progress {
    @Override
    public synchronized void note(String line) {
        listener.onProgress(line);
    }

    @Override
    public synchronized void warn(String line) {
        listener.onWarning(line);
    }

    @Override
    public void update(Supplier<String> line) {
        note(line.get());
    }
}
