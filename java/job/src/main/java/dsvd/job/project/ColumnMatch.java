package dsvd.job.project;

import java.util.BitSet;

/** Which column of the result each column of the new rows is. */
sealed interface ColumnMatch {
    int IGNORED = -1;

    /** The result's column, or {@link #IGNORED}. */
    long target(long column);

    /** Whether the new rows lack this column of the result. */
    boolean absent(long resultColumn);

    /** The number of columns that both sides have. */
    long matched();

    /** How the columns were matched, in a word. */
    String method();

    /** The first {@code matched} columns are the same on both sides. */
    record InOrder(long matched, String method) implements ColumnMatch {
        @Override
        public long target(long column) {
            return column < matched ? column : IGNORED;
        }

        @Override
        public boolean absent(long resultColumn) {
            return resultColumn >= matched;
        }
    }

    /** The columns are in another order, or are other ones. */
    @SuppressWarnings("ArrayRecordComponent")
    record Rearranged(int[] targets, BitSet present, String method) implements ColumnMatch {

        @Override
        public long target(long column) {
            return targets[(int) column];
        }

        @Override
        public boolean absent(long resultColumn) {
            return !present.get((int) resultColumn);
        }

        @Override
        public long matched() {
            return present.cardinality();
        }
    }
}
