package dsvd.steps.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.matrix.runtime.Progress;
import java.io.PrintWriter;
import java.io.StringWriter;
import org.junit.jupiter.api.Test;

class ConsoleProgressTest {
    private final StringWriter printed = new StringWriter();
    private double now;

    /** Work that takes so long at an even pace, and tells of it every 10 ms. */
    private String shownDuring(int seconds, boolean terminal) {
        Progress progress = new ConsoleProgress("dsvd run", new PrintWriter(printed), false, terminal, () -> now);
        for (int tick = 0; tick < 100 * seconds; tick++) {
            now = tick / 100.0;
            progress.update("reading", now / seconds);
        }
        progress.note("done");
        return printed.toString();
    }

    @Test
    void aTerminalGetsOneLineWithTheTimeLeft() {
        assertThat(shownDuring(40, true))
                .contains("\r\u001b[Kdsvd run: reading, 25%, about 30 s left\r")
                .endsWith("\r\u001b[Kdsvd run: done\n")
                .containsOnlyOnce("\n");
    }

    @Test
    void aLogGetsAboutALineAMinuteInTheLongRun() {
        String log = shownDuring(3600, false);
        assertThat(log).doesNotContain("\r", "\u001b").contains("min left\n");
        assertThat(log.lines().count()).isBetween(60L, 100L);
    }
}
