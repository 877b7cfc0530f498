/** The state of a method, in one file that any number of ranks can go on from. Uses {@code tall}. */
@NullMarked
package dsvd.solver.checkpoint;

import org.jspecify.annotations.NullMarked;
