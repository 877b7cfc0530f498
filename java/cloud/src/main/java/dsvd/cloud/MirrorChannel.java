package dsvd.cloud;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.WritableByteChannel;
import java.util.stream.Stream;

/** Reads an object through its {@link Mirror}. */
final class MirrorChannel extends FileChannel {
    private final Mirror mirror;
    private final FileChannel local;

    MirrorChannel(Mirror mirror) throws IOException {
        this.mirror = mirror;
        this.local = FileChannel.open(mirror.file);
    }

    @Override
    public int read(ByteBuffer to, long position) throws IOException {
        mirror.fetch(position, to.remaining());
        return local.read(to, position);
    }

    @Override
    public int read(ByteBuffer to) throws IOException {
        mirror.fetch(position(), to.remaining());
        return local.read(to);
    }

    @Override
    public long read(ByteBuffer[] to, int offset, int length) throws IOException {
        mirror.fetch(
                position(),
                Stream.of(to)
                        .skip(offset)
                        .limit(length)
                        .mapToLong(ByteBuffer::remaining)
                        .sum());
        return local.read(to, offset, length);
    }

    @Override
    public long transferTo(long position, long count, WritableByteChannel to) throws IOException {
        mirror.fetch(position, count);
        return local.transferTo(position, count, to);
    }

    @Override
    public MappedByteBuffer map(MapMode mode, long position, long size) throws IOException {
        mirror.fetch(position, size);
        return local.map(mode, position, size);
    }

    @Override
    public long position() throws IOException {
        return local.position();
    }

    @Override
    public FileChannel position(long position) throws IOException {
        local.position(position);
        return this;
    }

    @Override
    public long size() {
        return mirror.object.bytes();
    }

    @Override
    protected void implCloseChannel() throws IOException {
        local.close();
    }

    @Override
    public void force(boolean metadata) {}

    @Override
    public int write(ByteBuffer from) {
        throw new NonWritableChannelException();
    }

    @Override
    public int write(ByteBuffer from, long position) {
        throw new NonWritableChannelException();
    }

    @Override
    public long write(ByteBuffer[] from, int offset, int length) {
        throw new NonWritableChannelException();
    }

    @Override
    public long transferFrom(ReadableByteChannel from, long position, long count) {
        throw new NonWritableChannelException();
    }

    @Override
    public FileChannel truncate(long size) {
        throw new NonWritableChannelException();
    }

    @Override
    public FileLock lock(long position, long size, boolean shared) {
        throw new NonWritableChannelException();
    }

    @Override
    public FileLock tryLock(long position, long size, boolean shared) {
        throw new NonWritableChannelException();
    }
}
