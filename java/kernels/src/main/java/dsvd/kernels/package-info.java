/** The C library of the innermost loops, and the calling of native code. It uses nothing else of dsvd. */
@NullMarked
package dsvd.kernels;

import org.jspecify.annotations.NullMarked;
