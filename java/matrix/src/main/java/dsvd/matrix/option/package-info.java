/**
 * What an option is: its name, its rule and its text. The command line, the Java API, the pipeline's schema, the Python keywords
 * and the manual all follow from one such declaration. Uses {@code runtime}.
 */
@NullMarked
package dsvd.matrix.option;

import org.jspecify.annotations.NullMarked;
