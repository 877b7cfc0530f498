package dsvd.nextflow;

import ch.artecat.grengine.Grengine;
import org.codehaus.groovy.control.CompilerConfiguration;

/** The compiler of configuration files. */
public final class CachingGrengine extends Grengine {
    private final ScriptCache cache;

    public CachingGrengine(CompilerConfiguration configuration) {
        this(Thread.currentThread().getContextClassLoader(), configuration);
    }

    public CachingGrengine(ClassLoader parent, CompilerConfiguration configuration) {
        super(parent, configuration);
        cache = new ScriptCache(parent, configuration);
    }

    @Override
    public Class<?> load(String text) {
        return cache.load(text, "_nf_included_config").orElseGet(() -> super.load(text));
    }

    @Override
    public Class<?> load(String text, String name) {
        return cache.load(text, name).orElseGet(() -> super.load(text, name));
    }
}
