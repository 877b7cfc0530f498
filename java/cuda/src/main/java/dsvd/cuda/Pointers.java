package dsvd.cuda;

import dsvd.matrix.tile.Precision;
import jcuda.NativePointerObject;
import jcuda.Pointer;
import jcuda.driver.CUdeviceptr;

/** Converts between plain addresses and JCuda's objects, which keep theirs protected. */
final class Pointers {
    private Pointers() {}

    static CUdeviceptr device(long address) {
        return new CUdeviceptr().withByteOffset(address);
    }

    /** Unlike a pointer to a ByteBuffer, it reaches past 2 GiB. */
    static Pointer host(long address) {
        return new Pointer(address) {};
    }

    /** A factor of a product, which the libraries read during the call. */
    static Pointer scalar(Precision precision, double value) {
        return precision == Precision.FLOAT32
                ? Pointer.to(new float[] {(float) value})
                : Pointer.to(new double[] {value});
    }

    /** The value that the driver wrote into {@code handle}. */
    static long valueOf(NativePointerObject handle) {
        return new NativePointerObject(handle) {
            long value() {
                return getNativePointer();
            }
        }.value();
    }
}
