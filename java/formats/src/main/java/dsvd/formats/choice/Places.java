package dsvd.formats.choice;

import dsvd.formats.table.Ids;
import dsvd.matrix.runtime.Failure;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** The latitudes and longitudes of scattered cells, to about a metre, among which another file's are found despite rounding. */
final class Places {
    private static final double STEPS_A_DEGREE = 1e5;
    /** In steps: two roundings of float32 at 90 degrees, and one at 360 with that of the step. */
    private static final int NORTH_TOLERANCE = 2;

    private static final int EAST_TOLERANCE = 4;
    private static final long TURN = (long) (Ticks.TURN * STEPS_A_DEGREE);
    /** A place is its latitude times this, plus its longitude. */
    private static final long PARALLEL = 1L << 32;

    private final long[] places;
    private int count;

    Places(long cells, LongConsumer memory) {
        if (cells > Ids.MAX_IDS) {
            throw Failure.badInput("Past " + Ids.MAX_IDS + " cells, two grids need the very same coordinates.");
        }
        memory.accept(Long.BYTES * cells);
        this.places = new long[(int) cells];
    }

    private static @Nullable Long place(String latitude, String longitude) {
        double north = Ticks.number(latitude);
        double east = Ticks.number(longitude);
        return Math.abs(north) <= 90 && Math.abs(east) <= 2 * Ticks.TURN
                ? Math.round(north * STEPS_A_DEGREE) * PARALLEL + Math.round(east * STEPS_A_DEGREE)
                : null;
    }

    void add(String latitude, String longitude) {
        Long place = place(latitude, longitude);
        if (place != null) {
            places[count++] = place;
        }
    }

    void finish() {
        Arrays.sort(places, 0, count);
    }

    /** The latitude and longitude of the cell that is at this place, or else its own. Null if it is no place. */
    @Nullable
    List<String> nearest(String latitude, String longitude) {
        Long wanted = place(latitude, longitude);
        if (wanted == null) {
            return null;
        }
        long best = wanted;
        long least = Arrays.binarySearch(places, 0, count, wanted) >= 0 ? 0 : Long.MAX_VALUE;
        for (long shift = -TURN; least > 0 && shift <= TURN; shift += TURN) {
            for (int north = -NORTH_TOLERANCE; north <= NORTH_TOLERANCE; north++) {
                long centre = wanted + shift + north * PARALLEL;
                int at = Arrays.binarySearch(places, 0, count, centre - EAST_TOLERANCE);
                for (at = at < 0 ? -at - 1 : at; at < count && places[at] <= centre + EAST_TOLERANCE; at++) {
                    long distance = Math.abs(north) + Math.abs(places[at] - centre);
                    if (distance < least) {
                        least = distance;
                        best = places[at];
                    }
                }
            }
        }
        int east = (int) best;
        long north = (best - east) / PARALLEL;
        return List.of(Double.toString(north / STEPS_A_DEGREE), Double.toString(east / STEPS_A_DEGREE));
    }
}
