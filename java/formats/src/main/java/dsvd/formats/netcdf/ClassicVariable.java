package dsvd.formats.netcdf;

import dsvd.formats.array.Conversion;
import dsvd.formats.array.StoredArray;
import dsvd.formats.numpy.ElementType;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A variable of NetCDF 3. One that has the unlimited dimension keeps each of its rows in another record. */
final class ClassicVariable implements StoredArray {
    private final FileChannel channel;
    private final ClassicHeader.Variable variable;
    private final long[] shape;
    private final long recordBytes;

    ClassicVariable(FileChannel channel, ClassicHeader.Variable variable, long[] shape, long recordBytes) {
        this.channel = channel;
        this.variable = variable;
        this.shape = shape;
        this.recordBytes = recordBytes;
    }

    @Override
    public String path() {
        return "/" + variable.name();
    }

    @Override
    public @Nullable Object attribute(String name) {
        ClassicHeader.Attribute attribute = variable.attributes().get(name);
        return attribute == null ? null : attribute.value();
    }

    @Override
    public boolean isFloatingPoint(String name) {
        ClassicHeader.Attribute attribute = variable.attributes().get(name);
        return attribute != null && attribute.type().kind() == 'f';
    }

    @Override
    public long[] shape() {
        return shape.clone();
    }

    @Override
    public ElementType type() {
        return variable.type();
    }

    @Override
    public List<String> dimensions() {
        return variable.dimensions();
    }

    @Override
    public boolean isNetCdf() {
        return true;
    }

    @Override
    public long storedBytes() throws IOException {
        return channel.size();
    }

    /** The elements that lie together in the file. */
    private long together() {
        return variable.inRecords() && recordBytes != rowSize() * type().bytes() ? rowSize() : size();
    }

    @Override
    public Storage storage() throws IOException {
        double before = together() == size() ? 0 : (double) (shape[0] - 1) * (double) recordBytes;
        if ((double) variable.start() + before + (double) together() * type().bytes() > (double) channel.size()) {
            throw new IOException("the file is cut short at byte " + channel.size());
        }
        return Storage.unchunked(together() == size() ? variable.start() : -1);
    }

    @Override
    public Reader open(Conversion conversion) {
        long together = together();
        return (block, to) -> block.forEachRun((first, at) -> {
            for (long done = 0; done < block.length(); ) {
                long record = (first + done) / together;
                long within = (first + done) % together;
                long count = Math.min(block.length() - done, together - within);
                conversion.read(
                        channel,
                        variable.start() + record * recordBytes + within * type().bytes(),
                        count,
                        to,
                        at + done);
                done += count;
            }
        });
    }
}
