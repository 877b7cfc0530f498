/** HDF5 through jHDF: plain data sets, AnnData and 10x Genomics. Uses {@code dsvd.formats}. */
@NullMarked
package dsvd.formats.hdf5;

import org.jspecify.annotations.NullMarked;
