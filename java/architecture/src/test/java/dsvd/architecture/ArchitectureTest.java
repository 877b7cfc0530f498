package dsvd.architecture;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.fields;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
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
                .layer("solver")
                .definedBy("dsvd.solver..")
                .layer("formats")
                .definedBy("dsvd.formats..")
                .layer("cuda")
                .definedBy("dsvd.cuda..")
                .layer("compute")
                .definedBy("dsvd.compute..")
                .layer("matrix")
                .definedBy("dsvd.matrix..")
                .whereLayer("solver")
                .mayOnlyAccessLayers("compute", "matrix")
                .whereLayer("cuda")
                .mayOnlyAccessLayers("compute", "matrix")
                .whereLayer("formats")
                .mayOnlyAccessLayers("matrix")
                .whereLayer("compute")
                .mayOnlyAccessLayers("matrix")
                .whereLayer("matrix")
                .mayNotAccessAnyLayer()
                .check(CODE);
    }

    @Test
    void thePackagesOfTheSolverAndTheStepsHaveNoCycles() {
        slices().matching("dsvd.solver.(*)..").should().beFreeOfCycles().check(CODE);
        slices().matching("dsvd.steps.(*)..").should().beFreeOfCycles().check(CODE);
    }

    @Test
    void validateUsesNoSolverCodeAndNoKernel() {
        noClasses()
                .that()
                .resideInAPackage("dsvd.steps.validate..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("dsvd.solver..", "dsvd.compute..", "dsvd.cuda..", "dsvd.steps.svd..")
                .check(CODE);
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
                        "java\\.nio\\..*|dsvd\\.compute\\.(Device|Communicator|Panel|Batch)|dsvd\\.matrix\\.(Tile.*|Layout|Storage)")
                .check(CODE);
    }

    @Test
    void vectorCodeAndJCudaStayInTheirPackages() {
        noClasses()
                .that()
                .resideOutsideOfPackage("dsvd.compute.cpu..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("jdk.incubator.vector")
                .check(CODE);
        noClasses()
                .that()
                .resideOutsideOfPackage("dsvd.cuda..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("jcuda..")
                .check(CODE);
    }

    @Test
    void thereIsNoStaticMutableFieldAndNoNameWithoutAJob() {
        fields().that().areStatic().should().beFinal().check(CODE);
        classes().should().haveNameNotMatching(".*(Utils?|Helper|Manager)").check(CODE);
    }
}
