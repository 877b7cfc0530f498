/**
 * Buckets and web servers as a file system of {@code java.nio}, so that readers take a {@code FileChannel} from any path alike. It may use
 * {@code dsvd.matrix}.
 */
@NullMarked
package dsvd.cloud;

import org.jspecify.annotations.NullMarked;
