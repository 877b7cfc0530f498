package dsvd.matrix;

import dsvd.matrix.runtime.Ranks;
import dsvd.matrix.tile.Statistics;
import dsvd.matrix.tile.TileShape;
import dsvd.matrix.tile.TileSource;
import java.lang.foreign.Arena;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** A matrix that can be read tile by tile, any number of times. Solving, validating and projecting all take one. */
public interface MatrixSource extends MatrixDescription, AutoCloseable {
    /**
     * What a read of every tile shows.
     *
     * @param fingerprint a checksum of the shape and of every value, by which checkpoints and results know their matrix
     */
    record Survey(Statistics statistics, String fingerprint) {}

    /** The tiles of one rank. */
    interface Share extends TileSource {
        /** Whether this tile is accounted for in the survey, as it is once it has been read. */
        boolean surveyed(int tile);

        /** Reads the tiles that are not surveyed yet. */
        default void completeSurvey() {
            for (int index = 0; index < tiles().size(); index++) {
                if (!surveyed(index)) {
                    try (Arena arena = Arena.ofConfined()) {
                        read(index, arena.allocate(tiles().get(index).bytes(), TileShape.ALIGNMENT));
                    }
                }
            }
        }

        /** The survey of the whole matrix. All ranks call this together, and it reads any tile that is not surveyed yet. */
        Survey survey(Ranks ranks);
    }

    /** The bits in which a value is stored. Tiles hold it in the type that is computed in, {@link #precision}. */
    int storedBits();

    /** Ranks divide the bytes evenly and in row order, a tile going to the rank that has its middle. */
    Share share(int rank, int ranks);

    default Share share(Ranks ranks) {
        return share(ranks.rank(), ranks.size());
    }

    /** The survey, if it is known without reading any more. */
    Optional<Survey> survey();

    /** The same, for which all ranks together read what they still must. */
    default Survey survey(Ranks ranks) {
        return survey().orElseGet(() -> share(ranks).survey(ranks));
    }

    /** The memory that reading takes on each rank, apart from the tiles. */
    long readerBytes();

    /** Refuses a file that was written to since it was opened, even if no tile that was read twice showed it. */
    default void requireUnchanged() {}

    default List<TileShape> allTiles() {
        return share(0, 1).tiles();
    }

    /** Ends the use of mapped tiles, and refuses a user's file in which they have changed since they were first read. */
    default void unmap(int threads) {}

    /** Their files are in the {@link #labelFolder} too. */
    default Annotations annotations() {
        return Annotations.NONE;
    }

    /** The folder that holds the files of the labels. */
    Path labelFolder();

    @Override
    void close();
}
