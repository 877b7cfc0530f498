package dsvd.solver;

import dsvd.compute.Device;
import dsvd.compute.cpu.CpuDevice;
import dsvd.solver.testing.MethodSuite;

class CpuMethodsTest extends MethodSuite {
    @Override
    protected Device open(int rank) {
        return new CpuDevice(1);
    }
}
