package dsvd.steps.validate;

import static dsvd.matrix.tile.Precision.FLOAT32;
import static dsvd.matrix.tile.Precision.FLOAT64;
import static org.assertj.core.api.Assertions.assertThat;

import dsvd.matrix.result.Validation;
import dsvd.matrix.runtime.Failure;
import dsvd.matrix.testing.TestResult;
import dsvd.matrix.testing.TestShards;
import dsvd.matrix.tile.Precision;
import dsvd.matrix.tile.Storage;
import dsvd.steps.cli.Step;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;

/** Stores a matrix and a result, and runs the command on them. */
abstract class ValidateFixture {
    @TempDir
    Path temp;

    final StringWriter errors = new StringWriter();

    /** How a test matrix is stored. */
    record Form(int rows, int cols, Storage storage, Precision precision, double size) {
        Known known(IntToDoubleFunction spectrum) {
            return new Known(rows, cols, 1, i -> size * spectrum.applyAsDouble(i));
        }
    }

    static double decaying(int triplet) {
        return 1 / Math.sqrt(triplet + 1.0);
    }

    static Stream<Form> forms() {
        return Stream.of(
                new Form(301, 45, Storage.DENSE, FLOAT64, 1),
                new Form(45, 301, Storage.DENSE, FLOAT32, 1e30),
                new Form(301, 45, Storage.SPARSE, FLOAT32, 1e-30),
                new Form(45, 301, Storage.SPARSE, FLOAT64, 1e200),
                new Form(70, 70, Storage.DENSE, FLOAT64, 1e-200));
    }

    Path shards(double[][] a, Storage storage, Precision precision) {
        return TestShards.write(temp.resolve("shards"), a, storage, precision, 3);
    }

    Known store(Form form, IntToDoubleFunction spectrum) {
        Known known = form.known(spectrum);
        shards(known.a, form.storage, form.precision);
        return known;
    }

    int run(String... options) {
        Stream<String> folders =
                Stream.of("shards", "result").map(name -> temp.resolve(name).toString());
        return Step.run(
                Step.of("validate", new ValidateCommand()).setErr(new PrintWriter(errors)),
                Stream.concat(folders, Stream.of(options)).toArray(String[]::new));
    }

    Validation validate(TestResult result, String... options) {
        Path folder = result.write(temp.resolve("result"));
        int exit = run(options);
        assertThat(exit).as(errors::toString).isIn(0, Failure.NOT_VERIFIED);
        Validation validation = Validation.read(folder.resolve("validation.json"));
        assertThat(validation.passed()).isEqualTo(exit == 0);
        return validation;
    }

    List<String> failures(TestResult result) {
        return validate(result).checks().stream()
                .filter(check -> check.required() && !check.passed())
                .map(Validation.Check::name)
                .toList();
    }
}
