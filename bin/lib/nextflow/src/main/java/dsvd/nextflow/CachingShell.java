package dsvd.nextflow;

import groovy.lang.Binding;
import groovy.lang.GroovyShell;
import groovy.lang.Script;
import org.codehaus.groovy.control.CompilerConfiguration;
import org.codehaus.groovy.runtime.InvokerHelper;

/** The compiler of .nf files. */
public final class CachingShell extends GroovyShell {
    private final ScriptCache cache;

    public CachingShell(ClassLoader parent, Binding binding, CompilerConfiguration configuration) {
        super(parent, binding, configuration);
        cache = new ScriptCache(parent, configuration);
    }

    @Override
    public Script parse(String text, String name) {
        return cache.load(text, name)
                .map(type -> InvokerHelper.createScript(type, getContext()))
                .orElseGet(() -> super.parse(text, name));
    }
}
