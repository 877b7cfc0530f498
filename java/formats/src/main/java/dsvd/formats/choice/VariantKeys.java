package dsvd.formats.choice;

import dsvd.formats.table.Ids;
import dsvd.matrix.preprocess.Chromosomes;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;

/**
 * Gives equal keys to the same variants of two .bim files. One whose id is a dot, or repeats in either file, goes by its
 * chromosome, position and alleles, and so does whatever stands at that place in the other file without a namesake.
 */
final class VariantKeys implements AutoCloseable {
    private final Chromosomes chromosomes;
    private final Ids ids;
    /** The places of the variants that their ids do not tell. */
    private final Ids places;

    private final BitSet useless = new BitSet();
    private final BitSet inBoth;

    VariantKeys(LabelColumn first, LabelColumn second, Chromosomes chromosomes, LongConsumer memory) {
        this.chromosomes = chromosomes;
        this.ids = new Ids(memory);
        this.places = new Ids(memory);
        useless.set(ids.indexOf("."));
        this.inBoth = idsOf(first);
        inBoth.and(idsOf(second));
        for (LabelColumn variants : List.of(first, second)) {
            variants.forEachLabel((label, _) -> {
                if (useless.get(ids.find(label.getFirst()))) {
                    var _ = places.indexOf(place(label));
                }
            });
        }
    }

    private BitSet idsOf(LabelColumn variants) {
        BitSet seen = new BitSet();
        variants.forEachLabel((label, _) -> {
            int id = ids.indexOf(label.getFirst());
            useless.set(id, useless.get(id) || seen.get(id));
            seen.set(id);
        });
        return seen;
    }

    List<String> of(List<String> label) {
        int id = ids.find(label.getFirst());
        boolean byPlace = useless.get(id) || (!inBoth.get(id) && places.size() > 0 && places.find(place(label)) >= 0);
        return List.of(byPlace ? place(label) : label.getFirst());
    }

    /** It has a space, as no id does. */
    private String place(List<String> label) {
        return label.subList(3, 5).stream()
                .map(allele -> allele.toUpperCase(Locale.ROOT))
                .sorted()
                .collect(Collectors.joining("/", chromosomes.name(label.get(1)) + ":" + label.get(2) + " ", ""));
    }

    @Override
    public void close() {
        ids.close();
        places.close();
    }
}
