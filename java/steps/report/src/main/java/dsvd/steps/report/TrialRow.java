package dsvd.steps.report;

import static org.apache.avro.Schema.Type.BOOLEAN;
import static org.apache.avro.Schema.Type.DOUBLE;
import static org.apache.avro.Schema.Type.LONG;
import static org.apache.avro.Schema.Type.STRING;

import dsvd.matrix.result.Summary;
import dsvd.matrix.result.Summary.Cost;
import dsvd.matrix.result.Summary.Environment;
import dsvd.matrix.result.Summary.PeakMemory;
import dsvd.matrix.result.Summary.Processors;
import dsvd.matrix.result.Summary.Seconds;
import dsvd.matrix.result.Validation.Measured;
import dsvd.matrix.runtime.ByteSize;
import dsvd.matrix.runtime.Failure;
import dsvd.report.Result;
import dsvd.report.Wording;
import dsvd.steps.report.Campaign.Fault;
import dsvd.steps.report.Trial.Field;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** The columns of a campaign's table. Their names and types are a promise: a later version may only add to them. */
final class TrialRow {
    static final int VERSION = 1;
    static final String PASSED = "passed";

    private final Map<String, Field> row = new LinkedHashMap<>();
    private final Campaign.Point point;
    private final Optional<Result> result;
    private final Optional<Summary> summary;

    private TrialRow(Campaign.Point point, @Nullable Result result) {
        this.point = point;
        this.result = Optional.ofNullable(result);
        this.summary = this.result.map(Result::summary);
    }

    /** {@code result} is absent for a point whose task failed. */
    static Map<String, Field> of(String campaign, Campaign.Point point, @Nullable Result result) {
        TrialRow fields = new TrialRow(point, result);
        String status = result == null ? "failed" : status(result);
        fields.identity(campaign, status);
        fields.options();
        fields.hardware();
        fields.costs();
        fields.accuracy();
        fields.provenance(status);
        return fields.row;
    }

    private static String status(Result result) {
        boolean valid = result.validation() != null && result.validation().passed();
        return result.gaveUp() ? "not_converged" : valid ? PASSED : "invalid";
    }

    private void identity(String campaign, String status) {
        put("format_version", LONG, Optional.of(VERSION));
        put("campaign", STRING, Optional.of(campaign));
        put("point", STRING, Optional.of(point.id()));
        put("repeat", LONG, Optional.of(point.repeat()));
        put("status", STRING, Optional.of(status));
        put("matrix", STRING, Optional.of(point.matrix()));
        put("weak_scaling", BOOLEAN, Optional.of(point.weak()));
        put("rows", LONG, summary.map(Summary::rows));
        put("cols", LONG, summary.map(Summary::cols));
        put("nnz", LONG, summary.map(Summary::matrix).map(Summary.Matrix::nnz));
        put("storage", STRING, summary.map(Summary::storage));
        put("precision", STRING, summary.map(Summary::precision));
    }

    private void options() {
        options(LONG, "k");
        options(STRING, "method");
        options(DOUBLE, "tol");
        options(LONG, "iterations");
        options(DOUBLE, "epsilon");
        options(LONG, "max_passes", "seed");
        options(BOOLEAN, "center", "scale");
        options(LONG, "batches", "streams");
        options(STRING, "batching");
        options(BOOLEAN, "tf32");
        for (String name : List.of("memory", "device_memory")) {
            put(name + "_bytes", LONG, option(name).map(size -> parsed(name, size, ByteSize::parse)));
        }
        put("options", STRING, Optional.of(inWords(point.options())));
        put("method_used", STRING, summary.map(Summary::verdict).map(Summary.Verdict::method));
        put("batches_used", LONG, summary.map(Summary::cost).map(Cost::batches));
        put("streams_used", LONG, summary.map(Summary::cost).map(Cost::streams));
    }

    private void hardware() {
        Optional<Environment> environment = summary.map(Summary::environment);
        Optional<Processors> processors = environment.map(Environment::processors);
        Optional<Long> threads = environment.map(job -> (long) job.ranks() * job.threads());
        put("nodes", LONG, Optional.of(point.size().nodes()));
        put("ranks", LONG, Optional.of(point.size().ranks()));
        options(LONG, "threads");
        put("cores", LONG, processors.map(Processors::cores));
        put("oversubscribed", BOOLEAN, processors.map(cpus -> threads.orElseThrow() > cpus.cores()));
        put("processor", STRING, processors.map(Processors::model));
        put("device", STRING, environment.map(Environment::device));
        put("device_name", STRING, environment.map(Environment::deviceName));
        put("test_double", BOOLEAN, environment.map(Environment::testDouble));
    }

    private void costs() {
        Optional<Cost> cost = summary.map(Summary::cost);
        Optional<Seconds> seconds = cost.map(Cost::seconds);
        put("seconds_total", DOUBLE, seconds.map(Seconds::total));
        put("seconds_solve", DOUBLE, seconds.map(Seconds::solve));
        put("seconds_compute", DOUBLE, seconds.map(all -> Math.max(0, all.solve() - all.copy() - all.collectives())));
        put("seconds_copy", DOUBLE, seconds.map(Seconds::copy));
        put("seconds_communication", DOUBLE, seconds.map(Seconds::collectives));
        put("seconds_write", DOUBLE, seconds.map(Seconds::write));
        put("passes", LONG, cost.map(Cost::passes));
        put("resumed_from_pass", LONG, cost.map(Cost::resumedFromPass));
        put("bytes_read", LONG, cost.map(Cost::bytesRead));
        put("bytes_exchanged", LONG, cost.map(Cost::bytesExchanged));
        put("buffer_bytes", LONG, summary.map(run -> run.environment().plan().get("buffer_bytes")));
        put("peak_host_bytes", LONG, cost.map(Cost::peakMemoryBytes).map(PeakMemory::host));
        put("peak_device_bytes", LONG, cost.map(Cost::peakMemoryBytes).map(PeakMemory::device));
    }

    private void accuracy() {
        Optional<Measured> measured = result.flatMap(Result::measured);
        put("converged", BOOLEAN, summary.map(Summary::verdict).map(Summary.Verdict::converged));
        put("sigma_first", DOUBLE, result.map(Result::values).map(List::getFirst));
        put("sigma_last", DOUBLE, result.map(Result::values).map(List::getLast));
        put("residual", DOUBLE, result.map(Result::residuals).map(Collections::max));
        put("relative_residual", DOUBLE, result.map(Result::worstRelativeResidual));
        put("relative_frobenius_error", DOUBLE, measured.map(Measured::relativeFrobeniusError));
        put("planted_error", DOUBLE, measured.map(Measured::plantedError));
    }

    private void provenance(String status) {
        Optional<Fault> fault = Optional.ofNullable(point.failure());
        Optional<Result.Verdict> refusal =
                result.filter(_ -> !status.equals(PASSED)).map(Result::verdict);
        put("version", STRING, summary.map(Summary::environment).map(Environment::version));
        put("matrix_options", STRING, summary.map(run -> inWords(run.origin().options())));
        put("input_checksum", STRING, summary.map(Summary::matrix).map(Summary.Matrix::inputChecksum));
        put("failed_step", STRING, fault.map(Fault::step));
        put("exit_code", LONG, fault.map(Fault::exitCode));
        put("message", STRING, fault.map(Fault::message).or(() -> refusal.map(Result.Verdict::reason)));
        put("task_folder", STRING, fault.map(Fault::folder).or(() -> Optional.ofNullable(point.folder())));
    }

    private static String inWords(Map<String, ?> options) {
        return Wording.options(new TreeMap<>(options), List.of());
    }

    private void options(Schema.Type type, String... names) {
        for (String name : names) {
            put(name, type, type == BOOLEAN ? Optional.of(option(name).orElse(false)) : option(name));
        }
    }

    /** The option as the campaign gave it, or else the default that the solver took. */
    private Optional<Object> option(String name) {
        return Optional.<Object>ofNullable(point.options().get(name))
                .filter(given -> !given.equals("all"))
                .or(() -> summary.map(run -> run.settings().options().get(name.replace('_', '-'))));
    }

    private void put(String name, Schema.Type type, Optional<?> value) {
        Function<String, Object> parser =
                switch (type) {
                    case LONG -> Long::valueOf;
                    case DOUBLE -> Double::valueOf;
                    case BOOLEAN -> Boolean::valueOf;
                    default -> text -> text;
                };
        row.put(
                name,
                new Field(type, value.map(cell -> parsed(name, cell, parser)).orElse(null)));
    }

    private Object parsed(String name, Object value, Function<String, Object> parser) {
        try {
            return parser.apply(value.toString());
        } catch (IllegalArgumentException _) {
            throw Failure.badInput(
                    Campaign.FILE + " is damaged: " + name + " of " + point.id() + " is \"" + value + "\".");
        }
    }
}
