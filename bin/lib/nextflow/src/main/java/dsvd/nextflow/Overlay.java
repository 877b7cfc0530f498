package dsvd.nextflow;

import java.io.IOException;
import java.io.InputStream;
import java.lang.classfile.ClassFile;
import java.lang.classfile.ClassTransform;
import java.lang.classfile.CodeBuilder;
import java.lang.classfile.CodeElement;
import java.lang.classfile.instruction.ConstantInstruction;
import java.lang.classfile.instruction.InvokeInstruction;
import java.lang.classfile.instruction.NewObjectInstruction;
import java.lang.constant.ClassDesc;
import java.lang.constant.ConstantDescs;
import java.nio.file.Files;
import java.nio.file.Path;

/** Writes copies of three of Nextflow's classes, which stand before its jar on the class path. */
public final class Overlay {
    private final ClassDesc stock;
    private final ClassDesc caching;
    private int replaced;

    private Overlay(Class<?> caching) {
        this.stock = ClassDesc.of(caching.getSuperclass().getName());
        this.caching = ClassDesc.of(caching.getName());
    }

    /** The argument is the folder of classes to write to. */
    public static void main(String[] arguments) throws IOException {
        Path folder = Path.of(arguments[0]);
        new Overlay(CachingShell.class).write("nextflow/script/parser/v1/ScriptLoaderV1.class", folder);
        new Overlay(CachingGrengine.class).write("nextflow/config/parser/v1/ConfigParserV1.class", folder);
        new Overlay(CachingGrengine.class).write("nextflow/config/parser/v1/ConfigBase.class", folder);
    }

    private void write(String name, Path folder) throws IOException {
        byte[] changed;
        try (InputStream in = ClassLoader.getSystemResourceAsStream(name)) {
            ClassFile files = ClassFile.of();
            changed = files.transformClass(
                    files.parse(in.readAllBytes()), ClassTransform.transformingMethodBodies(this::replace));
        }
        if (replaced != 1) {
            throw new IllegalStateException(name + " constructs " + stock.displayName() + " " + replaced + " times");
        }
        Files.createDirectories(folder.resolve(name).getParent());
        Files.write(folder.resolve(name), changed);
    }

    private void replace(CodeBuilder code, CodeElement element) {
        switch (element) {
            case NewObjectInstruction creation
            when creation.className().matches(stock) -> {
                code.new_(caching);
                replaced++;
            }
            case InvokeInstruction call
            when call.owner().matches(stock) && call.name().equalsString(ConstantDescs.INIT_NAME) ->
                code.invokespecial(caching, ConstantDescs.INIT_NAME, call.typeSymbol());
            // Dynamic Groovy constructs an object from its class.
            case ConstantInstruction constant
            when constant.constantValue().equals(stock) -> {
                code.ldc(caching);
                replaced++;
            }
            default -> code.with(element);
        }
    }
}
