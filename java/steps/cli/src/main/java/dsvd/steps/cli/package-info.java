/** What the command lines of all steps share: exit codes, progress and budgets. Uses {@code dsvd.matrix}. */
@NullMarked
package dsvd.steps.cli;

import org.jspecify.annotations.NullMarked;
