package dsvd.matrix.parquet;

import java.util.List;
import org.apache.parquet.format.SchemaElement;

/**
 * A column of a Parquet file that holds values.
 *
 * @param path the names from the top of the schema down to the leaf
 * @param outerNames how many of them lie outside any list: those that a user knows the column by
 * @param maxDefinition the definition level of a value that is not null
 * @param maxRepetition the number of lists around the leaf
 * @param itemDefinition the least definition level at which the innermost list has an item
 */
public record Leaf(
        SchemaElement element,
        List<String> path,
        int outerNames,
        int maxDefinition,
        int maxRepetition,
        int itemDefinition) {
    public String name() {
        return String.join(".", path.subList(0, outerNames));
    }
}
