package dsvd.formats.hdf5;

import dsvd.formats.Input;
import dsvd.formats.array.ArrayTree;
import dsvd.formats.array.TreeNode;
import io.jhdf.HdfFile;
import io.jhdf.exceptions.HdfException;

/** An HDF5 file, which may be AnnData, 10x Genomics, loom, NetCDF 4 or MATLAB 7.3. */
public record Hdf5File(HdfFile file, TreeNode root) implements ArrayTree {
    private static final int LONGEST_REASON = 300;

    public static ArrayTree open(Input input) {
        HdfFile file;
        try {
            file = new HdfFile(input.path());
        } catch (RuntimeException | StackOverflowError | OutOfMemoryError e) {
            throw input.bad(damage(e));
        }
        if (file.size() < file.getHdfBackingStorage().getSuperblock().getEndOfFileAddress()) {
            file.close();
            throw input.bad("the file is cut short.");
        }
        return new Hdf5File(file, new Hdf5Node(file, null));
    }

    @Override
    public String explain(Throwable fault) {
        return damage(fault);
    }

    private static String damage(Throwable fault) {
        String reason = "";
        for (Throwable cause = fault; cause != null; cause = cause.getCause()) {
            if (cause instanceof HdfException && cause.getMessage() != null) {
                reason = " (" + cause.getMessage().replaceAll("\\p{Cntrl}", "?") + ")";
            }
        }
        return "it is damaged, or uses a part of HDF5 that dsvd does not read"
                + (reason.length() > LONGEST_REASON ? "" : reason)
                + ". If h5py opens it, save it again with the default libver and gzip or no compression.";
    }

    @Override
    public void close() {
        file.close();
    }
}
