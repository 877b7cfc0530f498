package dsvd.cuda;

import dsvd.compute.Lanes;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import jcuda.driver.JCudaDriver;

/** One stream a lane, tied to the stream of the arithmetic by two events. */
final class CudaLanes implements Lanes {
    private record Lane(Stream stream, Event uploaded, Event released) {}

    private final Context context;
    private final Stream compute;
    private final List<Lane> lanes = new ArrayList<>();

    CudaLanes(Context context, Stream compute, int count) {
        this.context = context;
        this.compute = compute;
        for (int lane = 0; lane < count; lane++) {
            lanes.add(new Lane(context.openStream(), new Event(context), new Event(context)));
            release(lane);
        }
    }

    @Override
    public void upload(int index, MemorySegment pinned, long deviceAddress) {
        if (pinned.byteSize() == 0) {
            return;
        }
        Lane lane = lanes.get(index);
        lane.stream().follow(lane.released());
        Status.driver(
                JCudaDriver.cuMemcpyHtoDAsync(
                        Pointers.device(deviceAddress),
                        Pointers.host(pinned.address()),
                        pinned.byteSize(),
                        lane.stream().handle),
                "cuMemcpyHtoDAsync");
        lane.uploaded().mark(lane.stream());
    }

    @Override
    public void acquire(int index) {
        compute.follow(lanes.get(index).uploaded());
    }

    @Override
    public void release(int index) {
        lanes.get(index).released().mark(compute);
    }

    @Override
    public void awaitUpload(int index) {
        lanes.get(index).uploaded().await();
    }

    @Override
    public void close() {
        for (Lane lane : lanes) {
            context.closeStream(lane.stream());
            lane.uploaded().destroy();
            lane.released().destroy();
        }
        lanes.clear();
    }
}
