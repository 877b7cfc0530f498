/**
 * The {@link dsvd.compute.Device} on the CPU's threads. Only the classes named {@code Float32…} know an element type or a
 * vector width; the build derives their relatives. Uses {@code dsvd.compute} and {@code dsvd.matrix}.
 */
@NullMarked
package dsvd.compute.cpu;

import org.jspecify.annotations.NullMarked;
