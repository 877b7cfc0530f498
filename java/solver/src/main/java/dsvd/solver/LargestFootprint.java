package dsvd.solver;

import dsvd.compute.Footprint;
import dsvd.compute.Products;
import dsvd.solver.tall.Team;

/** For ranks with different numbers of threads: each size is the largest of any rank, so that all make the same plan. */
record LargestFootprint(Footprint own, Team team) implements Footprint {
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
    public long keptBytes(Products.Size size, long tileBytes) {
        return largest(own.keptBytes(size, tileBytes));
    }

    private long largest(long bytes) {
        return (long) team.max((double) bytes)[0];
    }
}
