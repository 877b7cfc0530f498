package dsvd.formats.hdf5;

import io.jhdf.exceptions.HdfFilterException;
import io.jhdf.filter.Filter;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/** HDF5's checksum filter. jHDF's own neither checks the sum nor takes it off, which upsets the filters after it. */
final class Fletcher32 implements Filter {
    private static final int ID = 3;
    private static final int MODULUS = 0xffff;

    @Override
    public int getId() {
        return ID;
    }

    @Override
    public String getName() {
        return "fletcher32";
    }

    @Override
    public byte[] decode(byte[] stored, int[] parameters) {
        byte[] chunk = Arrays.copyOf(stored, stored.length - Integer.BYTES);
        long low = 0;
        long high = 0;
        for (int at = 0; at < chunk.length; at += 2) {
            low += ((chunk[at] & 0xff) << 8) | (at + 1 < chunk.length ? chunk[at + 1] & 0xff : 0);
            high += low;
            if ((at & MODULUS) == 0) {
                low %= MODULUS;
                high %= MODULUS;
            }
        }
        int stated = ByteBuffer.wrap(stored).order(ByteOrder.LITTLE_ENDIAN).getInt(chunk.length);
        if ((low - (stated & MODULUS)) % MODULUS != 0 || (high - (stated >>> 16)) % MODULUS != 0) {
            throw new HdfFilterException("a chunk does not match its checksum");
        }
        return chunk;
    }
}
