package dsvd.matrix;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a file of single cells says about its values.
 *
 * @param featureTypes the types of its features, if it mixes measurements such as genes and antibodies; otherwise none
 * @param logarithms whether scanpy has recorded that it took their logarithm
 */
public record Assay(List<String> featureTypes, boolean logarithms) {
    /** Cell Ranger's types. Others, such as the biotypes of genes, are no separate measurements. */
    private static final Set<String> MEASUREMENTS = Set.of(
            "Gene Expression",
            "Antibody Capture",
            "Antigen Capture",
            "CRISPR Guide Capture",
            "Multiplexing Capture",
            "Peaks");

    /** Null if there is nothing to say. */
    public static @Nullable Assay of(Set<String> types, boolean logarithms) {
        boolean mixed = types.size() > 1 && types.stream().anyMatch(MEASUREMENTS::contains);
        return mixed || logarithms ? new Assay(mixed ? List.copyOf(types) : List.of(), logarithms) : null;
    }
}
