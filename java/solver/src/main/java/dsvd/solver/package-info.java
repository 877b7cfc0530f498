/** One run of the solver on one rank: from shards to the files of the factors. Uses the packages below it. */
@NullMarked
package dsvd.solver;

import org.jspecify.annotations.NullMarked;
