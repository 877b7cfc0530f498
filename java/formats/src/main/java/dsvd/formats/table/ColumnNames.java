package dsvd.formats.table;

import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** What the usual names of columns say about their content. */
public enum ColumnNames {
    /** What pandas or R call the index that they write before the columns. */
    INDEX("|Unnamed: 0(\\.\\d+)?|__index_level_\\d+__"),
    /** Whole numbers under such a name are ids, wherever the column stands. */
    ID("(?i:id|id_ref|index|row\\.?names|.*[_ .-]id|(" + ColumnNames.THINGS
            + "|user|item|movie|customer|product|tax)id)|.*[a-z]I[dD]"),
    /** Whole numbers under such a name count the records, if it is the first column. */
    RECORD("(?i)(" + ColumnNames.THINGS + ")([ _.]?(no|nr|num|number|#)\\.?)?|no\\.|nr\\.?|#|idx|pk|s\\.?no\\.?"),
    CORNER("(?i)((" + ColumnNames.THINGS
            + "|protein|feature|metabolite|compound|otu|taxon|species|transcript)s?[ _.]?)?(name|symbol|label)?s?"
            + "|time|date|wavelength|m/z"),
    VALUE("(?i)(rating|value|val|count|n|weight|score|star|amount|quantity|qty|play|freq|frequency)s?"),
    /** A column with such a name holds text, even where all its cells are missing. */
    REMARK("(?i)(.*[_ .])?(description|desc|name|symbol|annotation|note|comment|remark|strand)s?"),
    /** A row with such a label sorts the columns into groups, more likely than it holds measurements. */
    GROUPING("(?i)class|group|batch|condition|treatment|cluster|label|replicate|time ?(point)?|dose|units?"),
    TIME("(?i)(.*[_ .])?(timestamp|time|date|datetime|ts)|.*ed_at");

    private static final int LONGEST = 100;
    private static final String THINGS =
            "sample|subject|patient|participant|specimen|record|row|obs|observation|gene|entrez|probe|cell|barcode";

    /**
     * A program's table with columns of annotations, some of which are numbers.
     *
     * @param signs the names that tell it, in lower case and without marks between words
     * @param others names that are annotations too if they occur
     */
    private record Annotated(List<String> signs, List<String> others) {
        static Annotated of(String signs, String others) {
            return new Annotated(List.of(signs.split(" ")), List.of(others.split(" ")));
        }
    }

    private static final List<Annotated> ANNOTATED = List.of(
            // featureCounts, whole and cut down; Salmon, kallisto and RSEM; then BED and its relatives.
            Annotated.of("chr start end", "geneid strand length width"),
            Annotated.of("geneid length", "strand"),
            Annotated.of("geneid genelength", "strand"),
            Annotated.of("length effectivelength", "geneid"),
            Annotated.of("length efflength", "targetid"),
            Annotated.of("chrom start end", "strand length width"),
            Annotated.of("chromosome start end", "strand length width"),
            Annotated.of("seqnames start end", "strand width"),
            // PLINK's .raw, .traw and .eigenvec, and mothur's .shared.
            Annotated.of("fid iid", "pat mat sex phenotype"),
            Annotated.of("chr snp pos", "(c)m counted alt"),
            Annotated.of("label group numotus", "numasvs"));

    private final Pattern pattern;

    ColumnNames(String regex) {
        this.pattern = Pattern.compile(regex);
    }

    public boolean matches(String name) {
        return name.length() < LONGEST && pattern.matcher(name).matches();
    }

    /** Whether this is more likely the name of the column of labels than one of its labels. */
    public static boolean isCorner(String name) {
        return ID.matches(name) || RECORD.matches(name) || (name.length() > 1 && CORNER.matches(name));
    }

    /** The columns of a known layout that describe its rows. They stand among the first. */
    static int[] annotations(List<String> names) {
        List<String> first = names.stream()
                .limit(LONGEST)
                .map(name -> name.toLowerCase(Locale.ROOT).replaceAll("[#_. ]", ""))
                .toList();
        Set<String> found = new HashSet<>();
        for (Annotated layout : ANNOTATED) {
            if (first.containsAll(layout.signs)) {
                found.addAll(layout.signs);
                found.addAll(layout.others);
            }
        }
        return IntStream.range(0, first.size())
                .filter(column -> found.contains(first.get(column)))
                .toArray();
    }
}
