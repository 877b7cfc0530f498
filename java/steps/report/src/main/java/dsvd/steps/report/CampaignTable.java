package dsvd.steps.report;

import dsvd.matrix.file.CsvCell;
import dsvd.matrix.parquet.ZstdPages;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecord;
import org.apache.parquet.avro.AvroParquetWriter;
import org.apache.parquet.conf.PlainParquetConfiguration;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.io.LocalOutputFile;

/** The rows of a campaign as CSV and as Parquet. */
record CampaignTable(List<Trial> trials) {
    void writeCsv(Path file) throws IOException {
        StringBuilder text =
                new StringBuilder(String.join(",", trials.getFirst().row().keySet())).append('\n');
        for (Trial trial : trials) {
            text.append(trial.row().values().stream()
                    .map(field -> field.value() instanceof String word
                            ? CsvCell.of(word)
                            : Objects.toString(field.value(), ""))
                    .collect(Collectors.joining(",", "", "\n")));
        }
        Files.writeString(file, text);
    }

    void writeParquet(Path file) throws IOException {
        SchemaBuilder.FieldAssembler<Schema> fields =
                SchemaBuilder.record("campaign").fields();
        trials.getFirst()
                .row()
                .forEach((name, field) -> fields.name(name).type().optional().type(Schema.create(field.type())));
        Schema schema = fields.endRecord();
        try (ParquetWriter<GenericRecord> out = AvroParquetWriter.<GenericRecord>builder(new LocalOutputFile(file))
                .withConf(new PlainParquetConfiguration())
                .withCodecFactory(new ZstdPages())
                .withDataModel(GenericData.get())
                .withSchema(schema)
                .withExtraMetaData(Map.of("dsvd.format_version", Integer.toString(TrialRow.VERSION)))
                .build()) {
            for (Trial trial : trials) {
                GenericRecord record = new GenericData.Record(schema);
                trial.row().forEach((name, field) -> record.put(name, field.value()));
                out.write(record);
            }
        }
    }
}
