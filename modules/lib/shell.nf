// Pieces of task scripts.

// One word for bash, whatever the text holds. A newline is spelt out because Nextflow re-indents scripts.
def quoted(value) {
    def text = value.toString()
    if (text ==~ '[A-Za-z0-9_./,:=+@-]+') {
        return text
    }
    return "'" + text.replace("'", "'\\''").replace('\n', "'\$'\\n''") + "'"
}

def words(values) {
    return values.collect { value -> quoted(value) }.join(' ')
}

def budget(task) {
    return "--memory ${task.memory.toMega()}MB --threads ${task.cpus}"
}

// Exit 3 leaves a whole result that is marked as bad. The task succeeds, so that it is reported, and outputs `status`.
def keepingExit3(command) {
    return "status=0; ${command} || status=\$?; [[ \$status == [03] ]] || exit \$status"
}
