package dsvd.formats.zarr;

import dsvd.formats.Input;
import dsvd.formats.array.ArrayTree;
import dsvd.formats.array.TreeNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;

/** A store of Zarr 2 or 3. */
public record ZarrTree(ZarrStore store) implements ArrayTree {

    /** Whether a folder or a zip holds Zarr. */
    public static boolean recognises(Path path) {
        if (Files.isDirectory(path)) {
            return ZarrStore.MARKS.stream().anyMatch(mark -> Files.exists(path.resolve(mark)));
        }
        try (ZipStore zip = new ZipStore(path)) {
            return zip.holdsZarr();
        } catch (IOException | IllegalArgumentException _) {
            // The reader of other zips says what is wrong with it.
            return false;
        }
    }

    public static ArrayTree open(Input input) throws IOException {
        if (input.isFolder()) {
            return new ZarrTree(new FolderStore(input.path()));
        }
        ZipStore zip = new ZipStore(input.path());
        if (zip.holdsSeveral()) {
            zip.close();
            throw input.bad("it holds several Zarr stores. Unpack it and name one.");
        }
        return new ZarrTree(zip);
    }

    @Override
    public TreeNode root() {
        return Objects.requireNonNull(ZarrNode.open(store, ""));
    }

    @Override
    public String explain(Throwable fault) {
        return fault instanceof ZarrNode.BadMetadata
                ? String.valueOf(fault.getMessage())
                : "its Zarr metadata is damaged.";
    }

    @Override
    public void close() throws IOException {
        store.close();
    }
}
