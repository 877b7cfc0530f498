package dsvd.formats.netcdf;

import dsvd.formats.Input;
import dsvd.formats.array.ArrayTree;
import dsvd.formats.array.StoredArray;
import dsvd.formats.array.TreeNode;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A file of NetCDF 3: classic, with 64-bit offsets, or CDF-5. It is its own root group. */
public final class ClassicFile implements ArrayTree, TreeNode {
    private final FileChannel channel;
    private final Map<String, StoredArray> variables;

    private ClassicFile(FileChannel channel) throws IOException {
        this.channel = channel;
        this.variables = new ClassicHeader(channel).arrays;
    }

    public static boolean recognises(String magic) {
        return magic.startsWith("CDF\1") || magic.startsWith("CDF\2") || magic.startsWith("CDF\5");
    }

    public static ArrayTree open(Input input) throws IOException {
        FileChannel channel = FileChannel.open(input.path());
        try {
            return new ClassicFile(channel);
        } catch (IOException | ArithmeticException e) {
            channel.close();
            throw input.bad("its NetCDF header is damaged or cut short"
                    + (e instanceof IOException && e.getMessage() != null ? ": " + e.getMessage() : "") + ".");
        }
    }

    @Override
    public TreeNode root() {
        return this;
    }

    @Override
    public String path() {
        return "";
    }

    @Override
    public List<String> childNames() {
        return List.copyOf(variables.keySet());
    }

    @Override
    public @Nullable TreeNode child(String name) {
        return variables.get(name);
    }

    @Override
    public void close() throws IOException {
        channel.close();
    }
}
