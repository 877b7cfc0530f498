/**
 * Test matrices. Each row is a function of the seed and of its own number, so shards can be made in any order and on any
 * machine. Uses {@code dsvd.matrix} and {@code dsvd.steps.cli}.
 */
@NullMarked
package dsvd.steps.prepare.generate;

import org.jspecify.annotations.NullMarked;
