package dsvd.steps.cli;

import dsvd.matrix.runtime.Figures;
import dsvd.matrix.runtime.Progress;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.DoubleSupplier;
import java.util.function.Supplier;

/**
 * Progress on standard error. On a terminal, work under way is one line that is written over. In a log it is whole lines,
 * ever further apart.
 */
final class ConsoleProgress implements Progress {
    static final String ERASE = "\r\u001b[K";

    private static final double TERMINAL_SECONDS = 0.25;
    private static final double LEAST_LOG_SECONDS = 2;
    private static final double MOST_LOG_SECONDS = 60;
    /** A longer line would wrap on a narrow terminal, and could not be erased. */
    private static final int WIDTH = 79;

    private final String command;
    private final PrintWriter out;
    private final boolean quiet;
    private final boolean terminal;
    private final DoubleSupplier clock;
    private final double began;

    private double shown;
    private String work = "";
    private double workBegan;
    private double doneAtFirst;

    ConsoleProgress(String command, PrintWriter out, boolean quiet, boolean terminal, DoubleSupplier seconds) {
        this.command = command;
        this.out = out;
        this.quiet = quiet;
        this.terminal = terminal;
        this.clock = seconds;
        this.began = seconds.getAsDouble();
        this.shown = began;
    }

    /** The JDK tells only whether standard input and output are a terminal. */
    static boolean onTerminal() {
        try {
            String device = Files.readSymbolicLink(Path.of("/proc/self/fd/2")).toString();
            return (device.startsWith("/dev/pts/") || device.startsWith("/dev/tty"))
                    && !"dumb".equals(System.getenv("TERM"));
        } catch (IOException _) {
            return false;
        }
    }

    @Override
    public void note(String line) {
        if (!quiet) {
            print(command + ": " + line + "\n");
        }
    }

    @Override
    public void warn(String line) {
        print(command + ": warning: " + line + "\n");
    }

    private synchronized void print(String text) {
        out.print(terminal ? ERASE + text : text);
        out.flush();
    }

    @Override
    public synchronized void update(Supplier<String> line) {
        double now = clock.getAsDouble();
        double interval =
                terminal ? TERMINAL_SECONDS : Math.clamp((now - began) / 10, LEAST_LOG_SECONDS, MOST_LOG_SECONDS);
        if (!quiet && now - shown >= interval) {
            shown = now;
            String text = command + ": " + line.get();
            print(terminal ? text.substring(0, Math.min(WIDTH, text.length())) : text + "\n");
        }
    }

    @Override
    public synchronized void update(String name, double done, Supplier<String> line) {
        if (Double.isNaN(done)) {
            // Another caller may know the share of the same work.
            if (!name.equals(work)) {
                update(line);
            }
            return;
        }
        if (!name.equals(work) || done < doneAtFirst) {
            work = name;
            workBegan = clock.getAsDouble();
            doneAtFirst = done;
        }
        update(() -> line.get()
                + (done > doneAtFirst
                        ? ", about " + duration((clock.getAsDouble() - workBegan) * (1 - done) / (done - doneAtFirst))
                                + " left"
                        : ""));
    }

    private static String duration(double seconds) {
        return seconds < 100
                ? Math.max(1, Math.round(seconds)) + " s"
                : seconds < 6000 ? Math.round(seconds / 60) + " min" : Figures.of(seconds / 3600, 2) + " h";
    }
}
