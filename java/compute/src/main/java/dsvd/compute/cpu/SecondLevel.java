package dsvd.compute.cpu;

import dsvd.compute.Panel;

/**
 * Where the sums of a sparse pass go before they grow long. Draining all of Z often would cost more than the pass. But only
 * columns with many entries need it, and those are the ones that a sample of the rows meets.
 *
 * @param totals a panel like Z whose columns are {@code stride} apart; or with {@code slots}, lines in the order of their
 *     first use, so that few pages are touched
 * @param slots 0, or the address of int32 numbers: the count of those lines, and then each column's, from 1
 */
record SecondLevel(long totals, long stride, long slots) {
    static final SecondLevel NONE = new SecondLevel(0, 0, 0);

    static SecondLevel in(Panel z) {
        return new SecondLevel(z.address(), z.stride(), 0);
    }

    /** One row in 256. The choice is hashed, so that no period in the matrix can hide a column. */
    static boolean samples(long row) {
        long hash = (row + 1) * 0x9E3779B97F4A7C15L;
        return ((hash ^ (hash >>> 32)) * 0xD6E8FEB86659FD93L) >>> 56 == 0;
    }

    long slotAt(long column) {
        return slots + Integer.BYTES * (1 + column);
    }
}
