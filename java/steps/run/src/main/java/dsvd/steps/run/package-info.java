/** The commands that need more than one step. Uses all of them. */
@NullMarked
package dsvd.steps.run;

import org.jspecify.annotations.NullMarked;
