/** Maps new rows with a stored result. Uses {@code dsvd.formats} and {@code dsvd.matrix}, and no solver. */
@NullMarked
package dsvd.job.project;

import org.jspecify.annotations.NullMarked;
