// Reads YAML as entries that know their place, so that every refusal can name its line.
// Scalars stay text: the schema says what they are, and `header: no` is not a boolean.

def reject(entry, cause) {
    error("${entry.file}, line ${entry.line}: ${cause}")
}

def entryOf(parent, name, node, line) {
    return [file: parent.file, name: name, node: node, line: line + 1]
}

def readYaml(path) {
    def root = [file: path.toUriString()]
    if (!path.isFile() || path.size() > 1024 * 1024) {
        error("--campaign: ${root.file} " + (path.exists() ? 'is not a YAML file of at most 1 MB.' : 'does not exist.'))
    }
    def node = null
    try {
        node = new org.yaml.snakeyaml.Yaml().compose(new org.yaml.snakeyaml.reader.UnicodeReader(new ByteArrayInputStream(path.bytes)))
    }
    catch (e) {
        if (!e.hasProperty('problemMark')) {
            error("${root.file} is not YAML text: ${e.message.readLines().first()}")
        }
        def opened = e.contextMark ? ", ${e.context} from line ${e.contextMark.line + 1}" : ''
        reject(root + [line: e.problemMark.line + 1], "this is not valid YAML: ${e.problem}${opened}.")
    }
    if (node == null) {
        error("${root.file} is empty. docs/campaigns.md describes a campaign file.")
    }
    return entryOf(root, 'a campaign', node, node.startMark.line)
}

def isKind(entry, kind) {
    return entry.node.nodeId.name() == kind
}

// Null for an empty value, `null` or `~`.
def textOf(entry) {
    if (!isKind(entry, 'scalar')) {
        reject(entry, "${entry.name} takes one value, not a list or a mapping.")
    }
    return entry.node.tag.value.endsWith(':null') ? null : entry.node.value
}

// The items of a list. Anything else is a list of one.
def itemsOf(entry) {
    return isKind(entry, 'sequence') ? entry.node.value.collect { node -> entryOf(entry, entry.name, node, node.startMark.line) } : [entry]
}

// The fields of a mapping by name, in the file's order. With `known` null, any name will do.
def fieldsOf(entry, known) {
    if (!isKind(entry, 'mapping')) {
        reject(entry, "${entry.name} must be a mapping, with lines such as `name: value`.")
    }
    def fields = [:]
    entry.node.value.each { pair ->
        def line = pair.keyNode.startMark.line
        def name = textOf(entryOf(entry, 'a name', pair.keyNode, line)) ?: ''
        def field = entryOf(entry, name, pair.valueNode, line)
        if (fields.containsKey(name)) {
            reject(field, "${name} is given twice; first on line ${fields[name].line}.")
        }
        if (known != null && !(name in known)) {
            def near = known.closest(name.replace('-', '_'))
            reject(field, "\"${name}\" is not a key of ${entry.name}. " + (near ? "Did you mean ${near.take(3).join(' or ')}?" : "The keys are: ${known.join(', ')}."))
        }
        fields[name] = field
    }
    return fields
}
