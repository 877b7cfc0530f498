package dsvd.kernels;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Optional;

/**
 * A read-only map of a file that someone may cut short, as saving it again does. Reading past the new end would kill the
 * process; here it gives zeros, and {@link #wasCut} tells.
 */
public final class GuardedMap implements AutoCloseable {
    private final Arena arena;
    private final MemorySegment bytes;
    private final long guard;

    private GuardedMap(Arena arena, MemorySegment bytes, long guard) {
        this.arena = arena;
        this.bytes = bytes;
        this.guard = guard;
    }

    /** Empty where the file cannot be mapped, or the map cannot be guarded. */
    public static synchronized Optional<GuardedMap> of(Path file, long position, long length) {
        if (!Tier.chosen().isNative()) {
            return Optional.empty();
        }
        Arena arena = Arena.ofShared();
        try (FileChannel channel = FileChannel.open(file)) {
            MemorySegment bytes = channel.map(FileChannel.MapMode.READ_ONLY, position, length, arena);
            long guard = KernelLibrary.ONCE.function("guard").call(bytes.address(), length);
            if (guard >= 0) {
                return Optional.of(new GuardedMap(arena, bytes, guard));
            }
        } catch (IOException | UnsupportedOperationException _) {
            // Reading the file will work, or will say why not.
        }
        arena.close();
        return Optional.empty();
    }

    public MemorySegment bytes() {
        return bytes;
    }

    public boolean wasCut() {
        return arena.scope().isAlive() && KernelLibrary.ONCE.function("was_cut").call(guard) != 0;
    }

    @Override
    public void close() {
        if (arena.scope().isAlive()) {
            KernelLibrary.ONCE.function("unguard").call(guard);
            arena.close();
        }
    }
}
