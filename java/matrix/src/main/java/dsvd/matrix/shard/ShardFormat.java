package dsvd.matrix.shard;

import com.google.gson.annotations.SerializedName;
import java.util.Locale;

/** The file format of shards, which is also their file extension. */
public enum ShardFormat {
    /** Arrow IPC files, which the solver uses in place. */
    @SerializedName("arrow")
    ARROW,
    /** Parquet files: compressed, and decoded at every read. */
    @SerializedName("parquet")
    PARQUET;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
