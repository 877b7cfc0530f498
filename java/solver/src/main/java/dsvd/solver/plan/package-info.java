/** The memory planner: from a shape, a request and budgets to sizes and places. It touches no data. */
@NullMarked
package dsvd.solver.plan;

import org.jspecify.annotations.NullMarked;
