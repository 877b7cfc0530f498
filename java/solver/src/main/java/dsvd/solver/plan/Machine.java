package dsvd.solver.plan;

import dsvd.compute.Footprint;

/**
 * What one rank may use.
 *
 * @param deviceMemory ignored where the device shares the host's memory
 */
public record Machine(Footprint footprint, long hostMemory, long deviceMemory, Rates rates) {
    public boolean sharesMemory() {
        return footprint.sharesHostMemory();
    }
}
