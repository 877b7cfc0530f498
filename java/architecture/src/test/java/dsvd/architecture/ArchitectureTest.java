package dsvd.architecture;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.fields;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaMethod;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dsvd.matrix.transform.ColumnMap;
import dsvd.matrix.transform.ColumnStep;
import dsvd.matrix.transform.EntryStep;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses CODE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dsvd");

    @Test
    void dependenciesPointOneWay() {
        layeredArchitecture()
                .consideringOnlyDependenciesInLayers()
                .layer("steps")
                .definedBy("dsvd.steps..")
                .layer("api")
                .definedBy("dsvd.api..")
                .layer("job")
                .definedBy("dsvd.job..")
                .layer("report")
                .definedBy("dsvd.report..")
                .layer("validate")
                .definedBy("dsvd.validate..")
                .layer("solver")
                .definedBy("dsvd.solver..")
                .layer("formats")
                .definedBy("dsvd.formats..")
                .layer("cuda")
                .definedBy("dsvd.cuda..")
                .layer("compute")
                .definedBy("dsvd.compute..")
                .layer("cloud")
                .definedBy("dsvd.cloud..")
                .layer("matrix")
                .definedBy("dsvd.matrix..")
                .layer("kernels")
                .definedBy("dsvd.kernels..")
                .whereLayer("api")
                .mayNotBeAccessedByAnyLayer()
                .whereLayer("steps")
                .mayNotBeAccessedByAnyLayer()
                .whereLayer("report")
                .mayOnlyAccessLayers("matrix")
                .whereLayer("validate")
                .mayOnlyAccessLayers("formats", "compute", "matrix", "kernels")
                .whereLayer("solver")
                .mayOnlyAccessLayers("compute", "matrix", "kernels")
                .whereLayer("cuda")
                .mayOnlyAccessLayers("compute", "matrix", "kernels")
                .whereLayer("formats")
                .mayOnlyAccessLayers("cloud", "matrix", "kernels")
                .whereLayer("cloud")
                .mayOnlyAccessLayers("matrix")
                .whereLayer("compute")
                .mayOnlyAccessLayers("matrix", "kernels")
                .whereLayer("matrix")
                .mayOnlyAccessLayers("kernels")
                .whereLayer("kernels")
                .mayNotAccessAnyLayer()
                .check(CODE);
    }

    @Test
    void thePackagesOfTheMatrixTheSolverAndTheStepsHaveNoCycles() {
        slices().matching("dsvd.(**)")
                .should()
                .beFreeOfCycles()
                .check(CODE.that(JavaClass.Predicates.resideInAPackage("dsvd.matrix..")));
        slices().matching("dsvd.solver.(*)..").should().beFreeOfCycles().check(CODE);
        slices().matching("dsvd.steps.(*)..").should().beFreeOfCycles().check(CODE);
    }

    @Test
    void validateUsesNoSolverCodeAndNoKernel() {
        noClasses()
                .that()
                .resideInAnyPackage("dsvd.validate..", "dsvd.steps.validate..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("dsvd.solver..", "dsvd.cuda..", "dsvd.steps.svd..")
                .check(CODE);
        assertThat(CODE.stream()
                        .filter(type -> type.getPackageName().equals("dsvd.validate"))
                        .flatMap(type -> type.getDirectDependenciesFromSelf().stream())
                        .map(dependency -> dependency.getTargetClass().getName())
                        .filter(name -> name.startsWith("dsvd.compute")))
                .containsOnly("dsvd.compute.OpenBlas", "dsvd.compute.Panel", "dsvd.compute.cpu.HostAllocation");
    }

    /** It shares the sweeps of dsvd.matrix.preprocess with the solver, but gives them its own formulas. */
    @Test
    void validateLetsNoTransformDoItsArithmetic() {
        Set<String> arithmetic = Set.of("preprocess", "fit", "after");
        assertThat(Stream.of(EntryStep.class, ColumnStep.class)
                        .flatMap(type -> CODE.get(type).getMethods().stream())
                        .map(JavaMethod::getName))
                .containsAll(arithmetic);
        assertThat(CODE.stream()
                        .filter(type -> type.getPackageName().equals("dsvd.validate"))
                        .flatMap(type -> type.getAccessesFromSelf().stream())
                        .filter(use -> use.getTargetOwner().getPackageName().equals(EntryStep.class.getPackageName()))
                        .filter(use -> arithmetic.contains(use.getName())
                                || use.getTargetOwner().isEquivalentTo(ColumnMap.class))
                        .map(JavaAccess::getDescription))
                .isEmpty();
    }

    @Test
    void theSolverSeesHardwareOnlyThroughTheInterfaces() {
        noClasses()
                .that()
                .resideInAPackage("dsvd.solver..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("dsvd.compute.cpu..", "dsvd.compute.mpi..")
                .check(CODE);
    }

    @Test
    void methodsKnowNothingOfFilesDevicesOrTiles() {
        noClasses()
                .that()
                .resideInAPackage("dsvd.solver.method")
                .should()
                .dependOnClassesThat()
                .haveNameMatching(
                        "java\\.nio\\..*|dsvd\\.compute\\.(Device|Communicator|Panel|Batch)|dsvd\\.matrix\\.(tile\\.(Tile.*|Storage)|MatrixSource)")
                .check(CODE);
    }

    @Test
    void jCudaStaysInItsPackage() {
        noClasses()
                .that()
                .resideOutsideOfPackage("dsvd.cuda..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("jcuda..")
                .check(CODE);
    }

    @Test
    void oneNameMeansOneThing() {
        assertThat(CODE.stream()
                        .filter(JavaClass::isTopLevelClass)
                        .map(JavaClass::getSimpleName)
                        .filter(name -> !name.equals("package-info")))
                .doesNotHaveDuplicates();
    }

    @Test
    void noRecordTakesALongRunOfArguments() {
        assertThat(CODE.stream()
                        .filter(type -> type.isRecord() && type.reflect().getRecordComponents().length > 8)
                        .map(JavaClass::getName))
                .isEmpty();
    }

    /** Only a stalled call of MPI or NCCL, which the API never makes, has no other way out than to end the process. */
    @Test
    void onlyTheStepsPrintOrExit() {
        noClasses()
                .that()
                .resideOutsideOfPackages("dsvd.steps..", "dsvd.compute.mpi")
                .and()
                .doNotHaveSimpleName("NcclCommunicator")
                .should()
                .accessField(System.class, "out")
                .orShould()
                .accessField(System.class, "err")
                .orShould()
                .callMethod(System.class, "exit", int.class)
                .check(CODE);
    }

    @Test
    void theApiShowsNoOtherTypeOfOurs() {
        assertThat(CODE.stream()
                        .filter(type -> type.getPackageName().equals("dsvd.api")
                                && type.getModifiers().contains(JavaModifier.PUBLIC))
                        .flatMap(type -> type.getCodeUnits().stream())
                        .filter(unit -> unit.getModifiers().contains(JavaModifier.PUBLIC))
                        .flatMap(unit -> unit.getAllInvolvedRawTypes().stream())
                        .map(JavaClass::getPackageName)
                        .filter(name -> name.startsWith("dsvd")))
                .containsOnly("dsvd.api");
    }

    @Test
    void thereIsNoStaticMutableFieldAndNoNameWithoutAJob() {
        fields().that().areStatic().should().beFinal().check(CODE);
        classes().should().haveNameNotMatching(".*(Utils?|Helper|Manager)").check(CODE);
    }
}
