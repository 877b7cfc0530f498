package dsvd.steps.svd;

import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Progress;
import dsvd.solver.checkpoint.StopRequest;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/**
 * Turns SIGINT into an orderly end of the thread that makes this. The JVM's own way runs the shutdown hooks beside that
 * thread, which could then no longer save a checkpoint.
 */
final class CtrlC {
    /** How long a thread gets to notice its interrupt. LAPACK and MPI do not. */
    private static final Duration GRACE = Duration.ofSeconds(2);

    private final Thread worker = Thread.currentThread();
    private final StopRequest stop;
    private final Progress progress;

    CtrlC(StopRequest stop, Progress progress) {
        this.stop = stop;
        this.progress = progress;
        // By name, since the compiler warns about these classes of jdk.unsupported and cannot be told not to.
        try {
            Class<?> signal = Class.forName("sun.misc.Signal");
            Class<?> type = Class.forName("sun.misc.SignalHandler");
            Object handler = Proxy.newProxyInstance(CtrlC.class.getClassLoader(), new Class<?>[] {type}, (_, _, _) -> {
                pressed();
                return null;
            });
            signal.getMethod("handle", signal, type)
                    .invoke(null, signal.getConstructor(String.class).newInstance("INT"), handler);
        } catch (ReflectiveOperationException _) {
            // As under -Xrs. Ctrl-C then ends the process without a checkpoint.
        }
    }

    private void pressed() {
        boolean again = stop.made();
        if (stop.make() && !again) {
            progress.warn("saving a checkpoint at the end of this step. Ctrl-C again ends at once.");
            return;
        }
        worker.interrupt();
        LockSupport.parkNanos(GRACE.toNanos());
        System.exit(Failure.INTERRUPTED);
    }

    /** Whatever an interrupted run has thrown, such as for a file that the interrupt has closed, the cause is the interrupt. */
    RuntimeException explain(RuntimeException thrown) {
        return !stop.made() || (thrown instanceof Failure failure && failure.exitCode() == Failure.INTERRUPTED)
                ? thrown
                : new Failure(Failure.INTERRUPTED, "interrupted.");
    }
}
