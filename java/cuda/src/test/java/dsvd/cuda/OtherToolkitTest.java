package dsvd.cuda;

import dsvd.compute.Device;

/** The device on the bindings that {@link CudaDeviceTest} leaves out on the double. */
@GpuTests
class OtherToolkitTest extends CudaDeviceTest {
    @Override
    protected Device open() {
        return TestGpus.open(0, true, TestGpus.toolkit(1));
    }
}
