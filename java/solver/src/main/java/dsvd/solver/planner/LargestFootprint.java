package dsvd.solver.planner;

import dsvd.compute.Collectives;
import dsvd.compute.Footprint;
import dsvd.compute.Products;

/** For ranks with different numbers of threads: each size is the largest of any rank, so that all make the same plan. */
record LargestFootprint(Footprint own, Collectives collectives) implements Footprint {
    @Override
    public boolean sharesHostMemory() {
        return own.sharesHostMemory();
    }

    @Override
    public long hostBytes() {
        return largest(own.hostBytes());
    }

    @Override
    public long deviceBytes() {
        return largest(own.deviceBytes());
    }

    @Override
    public long productsBytes(Products.Size size) {
        return largest(own.productsBytes(size));
    }

    @Override
    public long sortedCopyBytes(Products.Size size, long tileBytes, double rowEntries) {
        return largest(own.sortedCopyBytes(size, tileBytes, rowEntries));
    }

    @Override
    public long sparseGramBytes(Products.Size size) {
        return largest(own.sparseGramBytes(size));
    }

    private long largest(long bytes) {
        return collectives.max(bytes);
    }
}
