package dsvd.compute.cpu;

import dsvd.compute.Device;
import dsvd.compute.testing.DeviceSuite;

class CpuDeviceTest extends DeviceSuite {
    @Override
    protected Device open() {
        return new CpuDevice(3);
    }
}
