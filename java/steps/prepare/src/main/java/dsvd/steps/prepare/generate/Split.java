package dsvd.steps.prepare.generate;

/** {@code total} items in consecutive parts whose sizes differ by one at most, the larger ones first. */
record Split(long total, long parts) {
    long start(long part) {
        return part * (total / parts) + Math.min(part, total % parts);
    }

    long size(long part) {
        return total / parts + (part < total % parts ? 1 : 0);
    }

    long partOf(long item) {
        long inLarger = start(total % parts);
        return item < inLarger ? item / size(0) : total % parts + (item - inLarger) / (total / parts);
    }
}
