package dsvd.report;

import dsvd.report.page.Scatter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Collects the labels of a sample, each distinct text once. Past its allowance it gives up the wordiest label but the first. */
final class SampleLabels {
    private static final int MOST_LABELS = 50;

    private static final class Column {
        final int index;
        final Map<String, Integer> texts = new LinkedHashMap<>();
        final List<Integer> codes = new ArrayList<>();
        int characters;

        Column(int index) {
            this.index = index;
        }

        void add(String text) {
            if (!texts.containsKey(text)) {
                characters += text.length();
            }
            int next = texts.size();
            codes.add(texts.computeIfAbsent(text, _ -> next));
        }
    }

    private final List<String> names;
    private final int mostCharacters;
    private final List<Column> columns = new ArrayList<>();

    SampleLabels(List<String> names, int mostCharacters) {
        this.names = names;
        this.mostCharacters = mostCharacters;
        for (int index = 0; index < Math.min(names.size(), MOST_LABELS); index++) {
            columns.add(new Column(index));
        }
    }

    void add(List<String> labels) {
        columns.forEach(column -> column.add(Wording.shortened(labels.get(column.index))));
        while (columns.size() > 1
                && columns.stream().mapToInt(column -> column.characters).sum() > mostCharacters) {
            columns.remove(Collections.max(
                    columns.subList(1, columns.size()), Comparator.comparingInt(column -> column.characters)));
        }
    }

    List<Scatter.Label> labels() {
        return columns.stream()
                .map(column -> new Scatter.Label(
                        Wording.shortened(names.get(column.index)), List.copyOf(column.texts.keySet()), column.codes))
                .toList();
    }
}
