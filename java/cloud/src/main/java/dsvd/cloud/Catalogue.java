package dsvd.cloud;

import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * What a run has seen of a store. Each object is asked about once, and all its bytes are then of that version, so a run reads one
 * state of it or fails.
 */
final class Catalogue {
    private static final int MOST_AHEAD = 12;
    private static final long LARGEST_CHUNK = 16 * ByteSize.MB;

    private final String origin;
    private final ObjectStore store;
    private final Map<String, Optional<ObjectStore.Stored>> objects = new HashMap<>();
    private final Map<String, Boolean> folders = new HashMap<>();
    /** The keys in each folder that has been listed, with 9 before 10. */
    private final Map<String, NavigableSet<String>> entries = new HashMap<>();

    private final Set<String> listedDeep = new HashSet<>();
    private final Map<String, Mirror> mirrors = new HashMap<>();
    private final Map<String, Integer> chunksRead = new HashMap<>();
    private final Set<String> expected = new HashSet<>();
    private final Set<String> confirmed = ConcurrentHashMap.newKeySet();
    private volatile @Nullable Failure fault;

    Catalogue(String origin, ObjectStore store) {
        this.origin = origin;
        this.store = store;
    }

    /** The first fault that ends the run. It is kept, since a library on the way may take it for damage, or pass over it. */
    Optional<Failure> fault() {
        return Optional.ofNullable(fault);
    }

    synchronized Optional<ObjectStore.Stored> object(String key) throws IOException {
        if (!objects.containsKey(key)) {
            objects.put(key, key.isEmpty() || isRuledOut(key) ? Optional.empty() : ask(key, () -> store.head(key)));
        }
        return Objects.requireNonNull(objects.get(key));
    }

    synchronized boolean isFolder(String key) throws IOException {
        if (!folders.containsKey(key)) {
            folders.put(key, !isRuledOut(key) && ask(key, () -> store.isFolder(prefix(key))));
        }
        return Objects.requireNonNull(folders.get(key));
    }

    /** Whether something that is not known by now cannot be there. */
    private boolean isRuledOut(String key) {
        for (String child = key; !child.isEmpty(); child = parent(child)) {
            NavigableSet<String> beside = entries.get(parent(child));
            if (beside != null
                    ? !beside.contains(child)
                    : objects.getOrDefault(parent(child), Optional.empty()).isPresent()) {
                return true;
            }
        }
        return false;
    }

    synchronized List<String> list(String key) throws IOException {
        if (!entries.containsKey(key) && !load(key, false)) {
            throw new FileSystemException(
                    null,
                    null,
                    "a web server does not list its folders. Name each file, or for Zarr the array with --dataset");
        }
        return List.copyOf(entries.getOrDefault(key, Collections.emptyNavigableSet()));
    }

    /** Where a folder cannot be listed, it is taken to be as large as any. */
    synchronized long storedBytes(String key) throws IOException {
        Optional<ObjectStore.Stored> object = object(key);
        if (object.isPresent()) {
            return object.get().bytes();
        }
        return listedDeep.contains(key) || load(key, true)
                ? below(key).values().stream()
                        .mapToLong(ObjectStore.Stored::bytes)
                        .sum()
                : 1L << 40;
    }

    private boolean load(String key, boolean deep) throws IOException {
        ObjectStore.Listing found =
                ask(key, () -> store.list(prefix(key), deep)).orElse(null);
        if (found == null) {
            return false;
        }
        var _ = entriesOf(key);
        found.objects().forEach((name, object) -> {
            objects.putIfAbsent(name, Optional.of(object));
            enter(name, key);
        });
        found.folders().forEach(name -> {
            folders.put(name, true);
            enter(name, key);
        });
        if (deep) {
            listedDeep.add(key);
        }
        return true;
    }

    private void enter(String name, String top) {
        for (String child = name; child.length() > top.length(); child = parent(child)) {
            entriesOf(parent(child)).add(child);
            folders.put(parent(child), true);
        }
    }

    private NavigableSet<String> entriesOf(String folder) {
        return entries.computeIfAbsent(
                folder,
                _ -> new TreeSet<>(Comparator.comparingInt(String::length).thenComparing(Comparator.naturalOrder())));
    }

    private Map<String, ObjectStore.Stored> below(String key) {
        Map<String, ObjectStore.Stored> found = new HashMap<>();
        objects.forEach((name, object) ->
                object.filter(_ -> name.startsWith(prefix(key))).ifPresent(stored -> found.put(name, stored)));
        return found;
    }

    synchronized Mirror mirror(String key) throws IOException {
        Mirror mirror = mirrors.get(key);
        return mirror != null ? mirror : keep(key, object(key).orElseThrow(() -> new NoSuchFileException(key)), null);
    }

    private Mirror keep(String key, ObjectStore.Stored object, @Nullable Path content) {
        Mirror mirror = new Mirror(
                object,
                (from, to) -> {
                    requireSound();
                    confirmed.removeIf(seen -> key.equals(seen) || key.startsWith(prefix(seen)));
                    return store.open(key, object, from, to);
                },
                cause -> fail(key, cause),
                content);
        mirrors.put(key, mirror);
        return mirror;
    }

    /** The more of a folder's objects have been read, the more are fetched ahead. */
    synchronized void readAhead(String key) throws IOException {
        NavigableSet<String> beside = entries.get(parent(key));
        if (beside != null && !expected.contains(key) && !mirror(key).wasRead()) {
            int ahead = Math.min(MOST_AHEAD, chunksRead.merge(parent(key), 1, Integer::sum) / 2);
            for (String next :
                    beside.tailSet(key, true).stream().limit(1 + ahead).toList()) {
                if (objects.getOrDefault(next, Optional.empty())
                        .filter(object -> object.bytes() <= LARGEST_CHUNK)
                        .isPresent()) {
                    mirror(next).prefetch();
                }
            }
        }
    }

    synchronized void expect(String key, boolean whole) throws IOException {
        if (expected.add(key) && whole && object(key).isPresent()) {
            mirror(key).prefetch();
        }
    }

    /** Asks again only if something has been fetched since the last time. Ranks that saw different versions find out here. */
    synchronized void requireUnchanged(String key) throws IOException {
        requireSound();
        if (!confirmed.add(key)) {
            return;
        }
        boolean same = object(key).isPresent()
                ? ask(key, () -> store.head(key)).equals(object(key))
                : ask(key, () -> store.list(prefix(key), true))
                        .map(now ->
                                now.objects().entrySet().containsAll(below(key).entrySet()))
                        .orElse(true);
        if (!same) {
            throw fail(key, new ObjectStore.Changed());
        }
    }

    synchronized void upload(String key, Path file) {
        try {
            ObjectStore.Stored object = store.put(key, file);
            objects.put(key, Optional.of(object));
            var _ = keep(key, object, file);
        } catch (IOException e) {
            throw fail(key, e);
        }
        for (String child = key; !child.isEmpty(); child = parent(child)) {
            folders.put(parent(child), true);
            if (entries.containsKey(parent(child))) {
                entriesOf(parent(child)).add(child);
            }
        }
    }

    synchronized void delete(String key) throws IOException {
        var _ = ask(key, () -> {
            store.delete(key);
            return true;
        });
        objects.put(key, Optional.empty());
        mirrors.remove(key);
        if (entries.containsKey(parent(key))) {
            entriesOf(parent(key)).remove(key);
        }
    }

    /** A refusal is the caller's to judge, since many files are only looked for. Having got no answer is not. */
    private <T> T ask(String key, Failure.FileCall<T> request) throws IOException {
        requireSound();
        try {
            return Attempts.of(request);
        } catch (Attempts.Exhausted e) {
            throw fail(key, e);
        }
    }

    private void requireSound() {
        Failure first = fault;
        if (first != null) {
            throw first;
        }
    }

    private Failure fail(String key, IOException cause) {
        String reason = cause instanceof FileSystemException known && known.getReason() != null
                ? known.getReason()
                : "there is no such bucket or object";
        Failure failure = new Failure(
                cause instanceof Attempts.Exhausted ? Failure.TRANSIENT : Failure.BAD_INPUT,
                origin + "/" + key + ": " + reason + ".");
        Failure first = Objects.requireNonNullElse(fault, failure);
        fault = first;
        return first;
    }

    private static String parent(String key) {
        return key.substring(0, Math.max(0, key.lastIndexOf('/')));
    }

    private static String prefix(String key) {
        return key.isEmpty() ? "" : key + "/";
    }
}
