package dsvd.formats.source;

import dsvd.formats.FileStamp;
import dsvd.formats.Format;
import dsvd.formats.Input;
import dsvd.formats.Inputs;
import dsvd.formats.LabelFiles;
import dsvd.formats.MatrixSink;
import dsvd.formats.Reading;
import dsvd.kernels.Tier;
import dsvd.matrix.Origin;
import dsvd.matrix.file.OpenFile;
import dsvd.matrix.file.Sha256;
import dsvd.matrix.preprocess.CallLine;
import dsvd.matrix.preprocess.Chromosomes;
import dsvd.matrix.preprocess.GenotypeCalls;
import dsvd.matrix.preprocess.Masks;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.CodeLoops;
import dsvd.matrix.tile.Encoding;
import dsvd.matrix.tile.MatrixShape;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Statistics;
import dsvd.matrix.tile.Storage;
import dsvd.matrix.tile.Tile;
import dsvd.matrix.tile.TileFindings;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.Tiling;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * A PLINK 1 {@code .bed} file, or several of the same samples side by side. Samples are the rows. A tile holds variants, as the
 * files do, however many samples there are.
 */
final class PlinkSource implements GenotypeCalls {
    private static final int MAGIC_BYTES = 3;
    /** For each tile: the calls with one copy and with two, and the checksum. */
    private static final int FIELDS = 3;

    private final Reading reading;

    private final Supplier<Path> scratch;
    private final PlinkList samples;
    private final Origin origin;
    /** By the number of their first variant. */
    private final NavigableMap<Long, Bed> beds = new TreeMap<>();

    private final BitSet founders = new BitSet();
    private final BitSet excluded = new BitSet();
    /** The variants whose chromosome is not that of the one before, and the code of each. */
    private final BitSet runStarts = new BitSet();

    private final List<String> runCodes = new ArrayList<>();
    private final MatrixShape shape;
    private final long lineBytes;

    private final List<TileShape> tiles;
    private final TileFindings table;

    private @Nullable Metadata metadata;
    private volatile @Nullable Survey survey;

    private record Bed(FileStamp stamp, PlinkList variants, int count) {}

    /** The reading is that of the first input. */
    PlinkSource(Reading reading, Inputs inputs, Supplier<Path> scratch) {
        this.reading = reading;
        this.scratch = scratch;
        this.origin = new Origin(
                reading.origin().command(), inputs.title(), reading.origin().options(), null);
        this.samples = PlinkList.samplesOf(reading.input());
        int rows =
                samples.forEach((fields, index) -> founders.set(index, fields[2].equals("0") && fields[3].equals("0")));
        this.lineBytes = CallLine.bytes(rows);
        long cols = 0;
        for (Path path : inputs.files()) {
            if (!path.equals(inputs.first())) {
                PlinkList.samplesOf(new Input(path)).requireSamplesOf(samples);
            }
            Bed bed = add(new Input(path), rows, cols);
            if (bed.count > 0) {
                beds.put(cols, bed);
            }
            cols += bed.count;
        }
        this.shape = reading.layout(rows, cols, Storage.DENSE, reading.precision(Precision.FLOAT32))
                .held(true);
        this.tiles = Tiling.dense(shape).stream().flatMap(List::stream).toList();
        this.table = new TileFindings(tiles.size(), FIELDS);
        reading.describe(
                Format.PLINK
                        + (inputs.files().size() > 1
                                ? ", with " + (inputs.files().size() - 1) + " more files"
                                : ""),
                shape,
                "read in place at 2 bits an entry");
    }

    private Bed add(Input input, int rows, long first) {
        PlinkList variants = PlinkList.variantsOf(input);
        Map<String, String> codes = new HashMap<>();
        int count = variants.forEach((fields, own) -> {
            if (first + own >= PlinkList.MOST_LINES) {
                throw input.bad("with it the files are past the limit of " + PlinkList.MOST_LINES + " variants.");
            }
            int index = (int) first + own;
            if (index == 0 || !fields[0].equals(runCodes.getLast())) {
                runStarts.set(index);
                runCodes.add(codes.computeIfAbsent(fields[0], code -> code));
            }
            excluded.set(index, fields[3].startsWith("-"));
        });
        FileStamp stamp = FileStamp.of(input.path());
        if (stamp.size() != MAGIC_BYTES + count * lineBytes) {
            throw input.bad("it has " + stamp.size() + " bytes, but the " + count + " variants of " + variants.file()
                    + " and the " + rows + " samples of " + samples.file() + " need "
                    + (MAGIC_BYTES + count * lineBytes)
                    + ". They are not files of one set, or one is cut short.");
        }
        return new Bed(stamp, variants, count);
    }

    private Map.Entry<Long, Bed> bedOf(long variant) {
        return Objects.requireNonNull(beds.floorEntry(variant));
    }

    /** A file is opened for each read, so that there may be any number of them. */
    @Override
    public void readCalls(TileShape tile, MemorySegment to) {
        MemorySegment calls = to.asSlice(0, tile.rows() * lineBytes);
        for (long variant = tile.firstRow(); variant < tile.endRow(); ) {
            Map.Entry<Long, Bed> bed = bedOf(variant);
            long count = Math.min(tile.endRow(), bed.getKey() + bed.getValue().count) - variant;
            try (OpenFile file = OpenFile.of(bed.getValue().stamp.path())) {
                file.read(
                        MAGIC_BYTES + (variant - bed.getKey()) * lineBytes,
                        calls.asSlice((variant - tile.firstRow()) * lineBytes, count * lineBytes));
            } catch (Failure e) {
                Failure.ifInterrupted();
                throw e;
            }
            variant += count;
        }
        CRC32C crc = new CRC32C();
        crc.update(calls.asByteBuffer());
        int index = Collections.binarySearch(tiles, tile, Comparator.comparingLong(TileShape::firstRow));
        if (!table.confirm(index, (int) crc.getValue(), () -> count(calls.asByteBuffer(), tile.rows()))) {
            requireUnchanged();
            throw bedOf(tile.firstRow()).getValue().stamp.changed();
        }
    }

    private long[] count(ByteBuffer calls, int variants) {
        CallLine line = new CallLine(shape.shortSide(), null);
        long once = 0;
        long twice = 0;
        for (int variant = 0; variant < variants; variant++) {
            line.load(calls, variant);
            int[] counts = line.countLoop();
            once += counts[2];
            twice += counts[0];
        }
        return new long[] {once, twice};
    }

    @Override
    public Share share(int rank, int ranks) {
        int first = Tiling.firstOf(tiles, rank, ranks);
        List<TileShape> own = tiles.subList(first, Tiling.firstOf(tiles, rank + 1, ranks));
        return new Share() {
            @Override
            public List<TileShape> tiles() {
                return own;
            }

            @Override
            public Tile read(int index, MemorySegment buffer) {
                Tile tile = new Tile(own.get(index), buffer);
                TileShape compact = tile.shape().in(Encoding.TWO_BITS);
                try (Arena arena = Arena.ofConfined()) {
                    Tile calls = new Tile(compact, arena.allocate(compact.bytes(), TileShape.ALIGNMENT));
                    readCalls(tile.shape(), calls.values());
                    for (int at = 0; at < 4 * compact.rows(); at++) {
                        precision().set(calls.parameters(), at, GenotypeCalls.copies(at % 4));
                    }
                    new CodeLoops(Tier.chosen(), precision())
                            .widen(calls, 0, compact.rows(), 0, compact.cols(), tile.values());
                }
                return tile;
            }

            @Override
            public boolean surveyed(int index) {
                return table.has(first + index);
            }

            @Override
            public Survey survey(Ranks ranks) {

                for (int index = 0; index < own.size(); index++) {
                    if (!surveyed(index)) {
                        try (Arena arena = Arena.ofConfined()) {
                            readCalls(
                                    own.get(index),
                                    arena.allocate(own.get(index).rows() * lineBytes));
                        }
                    }
                }
                Survey whole = summed(table.ofAllRanks(first, own.size(), ranks));
                survey = whole;
                return whole;
            }
        };
    }

    private Survey summed(long[] all) {
        long once = IntStream.range(0, tiles.size())
                .mapToLong(tile -> all[FIELDS * tile])
                .sum();
        long twice = IntStream.range(0, tiles.size())
                .mapToLong(tile -> all[FIELDS * tile + 1])
                .sum();
        return new Survey(
                new Statistics(once + twice, twice > 0 ? 2 : Long.signum(once), Math.sqrt((double) (once + 4 * twice))),
                Sha256.of(rows() + " " + cols() + " " + precision() + Masks.checksum(founders)
                        + Masks.checksum(variantsOn(code -> !Chromosomes.HUMAN.isHaploid(code)))
                        + Arrays.toString(all)));
    }

    @Override
    public synchronized Metadata metadata() {
        if (metadata == null) {
            try (LabelFiles labels = new LabelFiles(reading, scratch)) {
                MatrixSink.LabelList rows = labels.ofRows(List.of("FID", "IID"));
                MatrixSink.LabelList columns =
                        labels.ofColumns(List.of("id", "chromosome", "position", "allele_1", "allele_2"));
                var _ = samples.forEach((fields, _) -> rows.add(List.of(fields[0], fields[1])));
                for (Bed bed : beds.values()) {
                    var _ = bed.variants.forEach(
                            (fields, _) -> columns.add(List.of(fields[1], fields[0], fields[3], fields[4], fields[5])));
                }
                Metadata found = labels.finish(shape);
                metadata = new Metadata(origin, found.rowLabels(), found.columnLabels());
            }
        }
        return metadata;
    }

    @Override
    public BitSet variantsOn(Predicate<String> chromosome) {
        BitSet found = new BitSet();
        int start = 0;
        for (String code : runCodes) {
            int next = runStarts.nextSetBit(start + 1);
            int end = next < 0 ? (int) cols() : next;
            found.set(start, end, chromosome.test(code));
            start = end;
        }
        return found;
    }

    @Override
    public BitSet excludedVariants() {
        return (BitSet) excluded.clone();
    }

    @Override
    public BitSet founders() {
        return (BitSet) founders.clone();
    }

    @Override
    public MatrixShape shape() {
        return shape;
    }

    @Override
    public Origin origin() {
        return origin;
    }

    @Override
    public int storedBits() {
        return 2;
    }

    @Override
    public Optional<Survey> survey() {
        return Optional.ofNullable(survey);
    }

    @Override
    public long readerBytes() {
        return rows() + cols() + (long) Long.BYTES * runCodes.size() + (long) Long.BYTES * FIELDS * tiles.size();
    }

    @Override
    public void requireUnchanged() {
        beds.values().forEach(bed -> bed.stamp.requireUnchanged());
    }

    @Override
    public Path labelFolder() {
        return scratch.get();
    }

    @Override
    public void close() {}
}
