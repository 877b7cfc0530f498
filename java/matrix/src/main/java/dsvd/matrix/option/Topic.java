package dsvd.matrix.option;

/** The heading under which an option is listed. */
public enum Topic {
    RESULT,
    READING,
    TRANSFORMS,
    RESOURCES,
    EXPERIMENTS;

    /** An option that takes a value, for which {@code label} stands in the help. */
    public <T> Flag<T> flag(String name, String label, Rule<T> rule, String text) {
        return new Flag<>(name, label, rule, this, text);
    }

    /** An option that takes none. */
    public Flag<Boolean> flag(String name, String text) {
        return new Flag<>(name, "", new Rule.Switch(), this, text);
    }
}
