/**
 * Keeps the pipeline's compiled scripts between the runs of {@code nfw}. Compiling them takes most of Nextflow's start,
 * and Nextflow has neither a cache nor a hook for one. {@link dsvd.nextflow.Overlay} therefore makes its default parser
 * construct two subclasses of the compilers that it names. The strict parser is left as it is.
 */
package dsvd.nextflow;
