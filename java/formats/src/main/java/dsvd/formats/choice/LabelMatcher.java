package dsvd.formats.choice;

import dsvd.formats.table.Ids;
import dsvd.matrix.Labels;
import dsvd.matrix.preprocess.Chromosomes;
import dsvd.matrix.runtime.Failure;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Finds each label of one list in another, for new rows, weights and masks alike. The {@code held} list goes into a table,
 * and the {@code streamed} one is read past it.
 */
public final class LabelMatcher implements AutoCloseable {
    public static final int ABSENT = -1;
    public static final int REPEATED = -2;

    @FunctionalInterface
    public interface Visitor {
        /** {@code held} is the position of the label in the held list, or {@link #ABSENT} or {@link #REPEATED}. */
        void visit(int streamed, int held, String label);
    }

    private final LongConsumer memory;
    private Ids ids;
    private final BitSet met = new BitSet();
    private LabelColumn held;
    private LabelColumn streamed;
    private @Nullable VariantKeys variants;
    /** Whether the names do not tell which part of the streamed labels is meant. */
    private boolean anyPart;

    /** The parts of the held labels to try in turn, should the first guess find nothing. */
    private List<Integer> otherParts = List.of();

    private LabelMatcher(LabelColumn held, LabelColumn streamed, LongConsumer memory) {
        this.held = held;
        this.streamed = streamed;
        this.memory = memory;
        this.ids = new Ids(memory);
    }

    /**
     * Cells of a grid go by their place, and other labels by the parts that both sides name alike. Otherwise the first part of
     * the held labels goes with the part of the streamed ones that has the most of them; if none has any, the next
     * part of the held labels is tried.
     *
     * @param titles of the held and the streamed list, for messages
     * @param memory is told of each change in the bytes held
     */
    public static LabelMatcher of(
            LabelColumn held,
            LabelColumn streamed,
            List<String> titles,
            LongConsumer memory,
            Consumer<String> warnings) {
        GridCells cells = GridCells.of(held, streamed, titles, memory, warnings);
        if (cells != null) {
            return new LabelMatcher(held.by(cells::ourKey), streamed.by(cells::theirKey), memory);
        }
        List<String> shared = held.labels().names().stream()
                .filter(streamed.labels().names()::contains)
                .distinct()
                .toList();
        LabelMatcher matcher = new LabelMatcher(named(held, shared), named(streamed, shared), memory);
        matcher.anyPart = shared.isEmpty() || held.labels().names().size() == 1;
        if (shared.isEmpty() && held.labels().names().size() > 1) {
            matcher.otherParts =
                    IntStream.range(0, held.labels().names().size()).boxed().toList();
        }
        return matcher;
    }

    private static LabelColumn named(LabelColumn column, List<String> names) {
        List<String> own = column.labels().names();
        return column.only(
                names.isEmpty()
                        ? List.of(own.equals(ListedLabels.SAMPLE_NAMES) ? 1 : 0)
                        : names.stream().map(own::indexOf).toList());
    }

    /** For the variants of two .bim files. */
    public static LabelMatcher ofVariants(
            LabelColumn held, LabelColumn streamed, Chromosomes chromosomes, LongConsumer memory) {
        LabelMatcher matcher = new LabelMatcher(held, streamed, memory);
        if (!matcher.sameOrder()) {
            VariantKeys keys = new VariantKeys(held, streamed, chromosomes, memory);
            matcher.variants = keys;
            matcher.held = held.by(keys::of);
            matcher.streamed = streamed.by(keys::of);
        }
        return matcher;
    }

    /** Whether both lists have the same labels in the same order, in which case they may repeat. */
    public boolean sameOrder() {
        try (Labels.Reader ours = held.open();
                Labels.Reader theirs = streamed.open()) {
            boolean same = held.count() == streamed.count();
            for (long index = 0; same && index < held.count(); index++) {
                same = held.next(ours).equals(streamed.next(theirs));
            }
            return same;
        }
    }

    /** Shows each streamed label. It can be called once. */
    public void forEach(Visitor visitor) {
        if (Math.max(held.count(), streamed.count()) > Ids.MAX_IDS) {
            throw Failure.badInput("Past " + Ids.MAX_IDS + " labels, both sides need the same ones in the same order.");
        }
        memory.accept(Integer.BYTES * held.count());
        int[] positions = new int[(int) held.count()];
        hold(held, positions);
        if (!otherParts.isEmpty() && found(streamed) == 0) {
            LabelColumn guess = held;
            if (otherParts.stream().noneMatch(part -> meetsAny(guess.only(part), positions))) {
                hold(guess, positions);
            }
        }
        streamed.forEach((label, index) -> {
            int id = ids.find(label);
            if (id >= 0) {
                met.set(id);
            }
            visitor.visit(index, id < 0 ? ABSENT : positions[id], label);
        });
    }

    /** Fills the table with these keys, and {@code positions} with the place of each. */
    private void hold(LabelColumn keys, int[] positions) {
        held = keys;
        ids.close();
        ids = new Ids(memory);
        held.forEach((label, index) -> {
            int known = ids.size();
            int id = ids.indexOf(label);
            positions[id] = id < known ? REPEATED : index;
        });
        if (anyPart && streamed.labels().names().size() > 1) {
            streamed = bestPart();
        }
    }

    /** A part that is much the same for all, such as a type or a chromosome, tells nothing apart. */
    private boolean meetsAny(LabelColumn keys, int[] positions) {
        hold(keys, positions);
        return 2L * ids.size() > held.count() && found(streamed) > 0;
    }

    /** After {@link #forEach}, shows the held labels that the streamed list lacks. */
    public void forEachUnmet(ObjIntConsumer<String> action) {
        held.forEach((label, index) -> {
            if (!met.get(ids.find(label))) {
                action.accept(label, index);
            }
        });
    }

    /** The part that the names suggest stays unless another has more of the held labels. */
    private LabelColumn bestPart() {
        LabelColumn best = streamed;
        int most = found(best);
        for (int part = 0; most < ids.size() && part < streamed.labels().names().size(); part++) {
            LabelColumn other = streamed.only(part);
            int count = found(other);
            if (count > most) {
                best = other;
                most = count;
            }
        }
        return best;
    }

    private int found(LabelColumn column) {
        BitSet found = new BitSet();
        column.forEach((label, _) -> found.set(ids.find(label) + 1));
        found.clear(0);
        return found.cardinality();
    }

    @Override
    public void close() {
        ids.close();
        if (variants != null) {
            variants.close();
        }
    }
}
