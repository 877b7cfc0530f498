package dsvd.nextflow;

import static java.nio.charset.StandardCharsets.UTF_8;

import groovy.lang.GroovyClassLoader;
import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.codehaus.groovy.ast.AnnotationNode;
import org.codehaus.groovy.control.CompilationFailedException;
import org.codehaus.groovy.control.CompilerConfiguration;
import org.codehaus.groovy.control.customizers.ASTTransformationCustomizer;

/**
 * One jar for each script, named by a digest of its text and of how it is compiled. Only the pipeline's own files are
 * kept: a user's may hold secrets, or use classes that have changed since.
 */
record ScriptCache(ClassLoader parent, CompilerConfiguration configuration) {
    private static final Path PIPELINE = Path.of(System.getProperty("dsvd.root"));
    private static final Path FOLDER = PIPELINE.resolve(".build/nextflow/scripts");
    private static final List<String> SOURCES = List.of("main.nf", "nextflow.config", "modules", "conf", "tests");

    /** The script's class, or nothing if Nextflow is to compile it, and to report any error in its own way. */
    Optional<Class<?>> load(String text, String name) {
        try {
            byte[] identity = String.join("\n", name, transformations(), text).getBytes(UTF_8);
            Path jar = FOLDER.resolve(UUID.nameUUIDFromBytes(identity) + ".jar");
            if (!Files.exists(jar)) {
                Optional<Path> source = Files.isWritable(FOLDER) ? fileOfThePipeline(text) : Optional.empty();
                if (source.isEmpty()) {
                    return Optional.empty();
                }
                store(compile(text, name), jar, source.get());
            }
            return Optional.of(new URLClassLoader(new URL[] {jar.toUri().toURL()}, parent).loadClass(name));
        } catch (IOException | ReflectiveOperationException | CompilationFailedException | LinkageError e) {
            return Optional.empty();
        }
    }

    /** `nextflow config` compiles the same text with other transformations than `nextflow run`. */
    private String transformations() throws ReflectiveOperationException {
        var annotation = ASTTransformationCustomizer.class.getDeclaredField("annotationNode");
        annotation.setAccessible(true);
        var all = new StringBuilder();
        for (var customizer : configuration.getCompilationCustomizers()) {
            if (customizer instanceof ASTTransformationCustomizer transformation) {
                all.append(transformation.getTransformation().getClass().getName());
                all.append(((AnnotationNode) annotation.get(transformation)).getText());
            }
        }
        return all.toString();
    }

    private static Optional<Path> fileOfThePipeline(String text) throws IOException {
        byte[] bytes = text.getBytes(UTF_8);
        for (String source : SOURCES) {
            if (!Files.exists(PIPELINE.resolve(source))) {
                continue;
            }
            try (Stream<Path> files = Files.find(
                    PIPELINE.resolve(source), 2, (_, file) -> file.isRegularFile() && file.size() == bytes.length)) {
                for (Path file : files.toList()) {
                    if (Arrays.equals(Files.readAllBytes(file), bytes)) {
                        return Optional.of(file);
                    }
                }
            }
        }
        return Optional.empty();
    }

    private Map<String, byte[]> compile(String text, String name) throws IOException {
        Map<String, byte[]> classes = new LinkedHashMap<>();
        var recording = new CompilerConfiguration(configuration);
        recording.getCompilationCustomizers().addAll(configuration.getCompilationCustomizers());
        recording.setTargetDirectory((File) null);
        recording.setBytecodePostprocessor((type, code) -> {
            classes.put(type, code);
            return code;
        });
        try (var compiler = new GroovyClassLoader(parent, recording)) {
            compiler.parseClass(text, name);
        }
        return classes;
    }

    /** Only those who may read the source may read its jar. */
    private static void store(Map<String, byte[]> classes, Path jar, Path source) throws IOException {
        Path partial = Files.createTempFile(FOLDER, null, ".partial");
        try {
            try (var zip = new ZipOutputStream(Files.newOutputStream(partial))) {
                for (var type : classes.entrySet()) {
                    zip.putNextEntry(new ZipEntry(type.getKey().replace('.', '/') + ".class"));
                    zip.write(type.getValue());
                }
            }
            Files.setPosixFilePermissions(partial, Files.getPosixFilePermissions(source));
            Files.move(partial, jar, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(partial);
        }
    }
}
