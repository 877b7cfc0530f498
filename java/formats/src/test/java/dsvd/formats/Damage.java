package dsvd.formats;

import static org.assertj.core.api.Assertions.assertThat;

import dsvd.matrix.runtime.Failure;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;

/** Damages a table, and checks that it gives a matrix or a refusal. */
public final class Damage {
    private static final String TELLING = "09-.e,;\"# \t\n";

    private Damage() {}

    public static void check(Trial trial, byte[] whole, Random random) {
        byte[] bytes = Arrays.copyOf(whole, random.nextInt(5) == 0 ? random.nextInt(whole.length) : whole.length);
        for (int count = random.nextInt(1, 4); bytes.length == whole.length && count > 0; count--) {
            bytes[random.nextInt(bytes.length)] = (byte)
                    (random.nextBoolean() ? random.nextInt(256) : TELLING.charAt(random.nextInt(TELLING.length())));
        }
        Path file = trial.file("damaged", bytes);
        try {
            assertThat(trial.partition(file).rows()).isPositive();
        } catch (Failure failure) {
            assertThat(failure.exitCode()).as(failure.getMessage()).isEqualTo(Failure.BAD_INPUT);
        }
    }
}
