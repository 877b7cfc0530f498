/** JMH benchmarks of the CPU's kernels, and of the machine's limits that bind them. */
@NullMarked
package dsvd.compute.bench;

import org.jspecify.annotations.NullMarked;
