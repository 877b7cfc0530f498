/** What every step has around it: failures, progress, the machine, threads and ranks. Uses no other package of this module. */
@NullMarked
package dsvd.matrix.runtime;

import org.jspecify.annotations.NullMarked;
