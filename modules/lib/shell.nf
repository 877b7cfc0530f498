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

// Staged files, each quoted. Nextflow gives a single one as it is, and a path can be iterated too.
def operands(staged) {
    return (staged instanceof List ? staged : [staged]).collect { path -> quoted(path) }
}

// The words that name a staged matrix: its files but those beside a .bed, or the `members` of its folder. With no folder they are URLs.
def matrixWords(staged, members) {
    def paths = staged instanceof List ? staged : [staged]
    return words(members ? members.collect { member -> paths ? "${paths[0]}/${member}" : member } : paths.findAll { path -> paths.size() == 1 || !(path.toString() ==~ '.*\\.(bim|fam)') })
}

def budget(task) {
    return "--memory ${task.memory.toMega()}MB --threads ${task.cpus}"
}

// Exit 3 leaves a whole result that is marked as bad. The task succeeds, so that it is reported, and outputs `status`.
def keepingExit3(command) {
    return "status=0; ${command} || status=\$?; [[ \$status == [03] ]] || exit \$status"
}
