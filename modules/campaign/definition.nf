// Reads a campaign file, and refuses a bad one. docs/campaigns.md describes the format.

include { fieldsOf ; itemsOf ; readYaml ; reject ; textOf } from './yaml'
include { parameterRules ; refuse ; valueProblem } from '../lib/parameters'

def takenBy(commands) {
    return parameterRules().findAll { _name, rule -> rule.commands?.intersect(commands) }.keySet().toList()
}

def pointKeys() {
    return takenBy(['svd']) + ['memory', 'threads', 'nodes', 'ranks', 'gpus_per_node']
}

def matrixKeys() {
    return ['input'] + takenBy(['partition', 'generate'])
}

// The value as text, once it meets the rule of the parameter `name`.
def checkedText(entry, name) {
    def text = textOf(entry)
    def problem = text == null ? null : valueProblem(name, text, parameterRules())
    if (problem) {
        reject(entry, entry.name + problem.substring(name.size() + 2))
    }
    return parameterRules()[name].type == 'boolean' ? text?.toLowerCase() : text
}

def countOf(entry) {
    def text = textOf(entry)
    if (!(text ==~ '[1-9][0-9]{0,11}')) {
        reject(entry, "${entry.name} is \"${text ?: ''}\" but must be a whole number from 1.")
    }
    return text.toLong()
}

def readMatrix(entry, folder) {
    if (!(entry.name ==~ '[A-Za-z0-9][A-Za-z0-9_.-]{0,63}')) {
        reject(entry, "the name of a matrix takes up to 64 letters, digits and _ . - and \"${entry.name}\" does not fit.")
    }
    def growing = ['rows_per_node', 'rows_per_rank']
    def fields = fieldsOf(entry + [name: "the matrix ${entry.name}"], matrixKeys() + growing)
    def settings = fields
        .findAll { name, _field -> !(name in growing) }
        .collectEntries { name, field -> [name, checkedText(field, name)] }
        .findAll { _name, text -> text != null }
    def sizes = fields.subMap(growing + ['rows']).keySet().toList()
    def problems = [
        'needs either input, for a file, or kind, for a generated matrix': settings.containsKey('input') == settings.containsKey('kind'),
        'takes only one of rows, rows_per_node and rows_per_rank': sizes.size() > 1,
        'is of the kind sparse, which needs a density': settings.kind == 'sparse' && !settings.density,
        'is of the kind dense, which takes no density': settings.kind == 'dense' && settings.density && settings.density.toBigDecimal() < 1,
        'has a spectrum, which only the kind planted takes': settings.spectrum && settings.kind != 'planted',
    ]
    problems.findAll { _problem, found -> found }.each { problem, _found -> reject(entry, "the matrix ${entry.name} ${problem}.") }
    if (settings.input && !settings.input.contains('://')) {
        settings.input = folder.resolve(settings.input).normalize().toUriString()
    }
    def growth = sizes.find { name -> name in growing }
    return [name: entry.name, entry: entry, settings: settings, growth: growth, rows_each: growth ? countOf(fields[growth]) : null]
}

// For each key, its values. `matrix` comes first, and without it the grid runs on every matrix.
def readGrid(entry, names, overrides) {
    def axes = [matrix: names]
    fieldsOf(entry, ['matrix'] + pointKeys()).each { name, field ->
        if (overrides.containsKey(name)) {
            reject(field, "the grid sets ${name}, so the command line or a profile cannot. Leave out one of the two.")
        }
        axes[name] = itemsOf(field).collect { item ->
            if (name == 'matrix' && !(textOf(item) in names)) {
                reject(item, "\"${textOf(item)}\" is not one of the matrices: ${names.join(', ')}.")
            }
            name == 'matrix' ? textOf(item) : checkedText(item, name)
        }
        if (!axes[name]) {
            reject(field, "${name} lists no value.")
        }
    }
    return [entry: entry, axes: axes]
}

// Comparisons that must all hold. The right side of each is another option or a value.
def readExclusion(entry, used) {
    return (textOf(entry + [name: 'an exclusion, such as `streams > batches`,']) ?: '').split(' +and +').collect { text ->
        def parts = text =~ '^\\s*(\\w+)\\s*(<=|>=|==|!=|<|>)\\s*([\\w.+-]+)\\s*$'
        if (!parts.find()) {
            reject(entry, "\"${text}\" is not a comparison such as `streams > batches` or `method == power`.")
        }
        def names = [parts.group(1), parts.group(3)].findAll { word -> word == parts.group(1) || word in pointKeys() }
        names.findAll { name -> !used.containsKey(name) }.each { name ->
            reject(entry, "the campaign does not set ${name}. It sets: ${used.keySet().join(', ')}.")
        }
        def values = names.collectMany { name -> used[name] } + (names.size() == 1 ? [parts.group(3)] : [])
        def numeric = values.every { value -> value == null || value.isBigDecimal() }
        if (!numeric && !(parts.group(2) in ['==', '!='])) {
            reject(entry, "${parts.group(2)} compares numbers, and \"${values.find { value -> value && !value.isBigDecimal() }}\" is not one.")
        }
        if (!numeric && names.size() == 1 && !(parts.group(3) in used[names[0]])) {
            reject(entry, "${names[0]} is never \"${parts.group(3)}\". It is: ${used[names[0]].findAll().unique().join(', ')}.")
        }
        [name: parts.group(1), operator: parts.group(2), other: names[1], value: parts.group(3)]
    }
}

// `settings` are those of the command line, whose options of the solver replace the file's.
def readCampaign(settings) {
    def given = settings.findAll { _name, value -> value != false }
    refuse((matrixKeys() - pointKeys() + ['project']).intersect(given.keySet()).collect { name -> "--${name} does not apply: the file of --campaign names the matrices." })
    def path = file(settings.campaign, glob: false)
    def root = readYaml(path)
    def fields = fieldsOf(root, ['format_version', 'title', 'description', 'matrices', 'options', 'grid', 'exclude', 'repeats', 'keep_factors'])
    if (fields.format_version && countOf(fields.format_version) > 1) {
        reject(fields.format_version, "format version ${countOf(fields.format_version)} is newer than this dsvd reads (1). Upgrade dsvd.")
    }
    def matrices = (fields.matrices ? fieldsOf(fields.matrices, null) : [:]).collectEntries { name, entry -> [name, readMatrix(entry, path.parent)] }
    if (!matrices) {
        reject(fields.matrices ?: root, 'a campaign needs matrices, with at least one.')
    }
    def overrides = given.subMap(pointKeys()).collectEntries { name, value -> [name, value.toString()] }
    def options = (fields.options ? fieldsOf(fields.options, pointKeys()) : [:]).collectEntries { name, field -> [name, checkedText(field, name)] } + overrides
    def names = matrices.keySet().toList()
    def grids = (fields.grid ? itemsOf(fields.grid) : []).collect { entry -> readGrid(entry, names, overrides) } ?: [[entry: fields.options ?: root, axes: [matrix: names]]]
    def used = options.collectEntries { name, text -> [name, [text]] }
    grids.each { grid -> grid.axes.each { name, values -> used[name] = (used[name] ?: []) + values } }
    return [
        name: path.baseName,
        title: (fields.title ? textOf(fields.title) : null) ?: path.baseName,
        description: (fields.description ? textOf(fields.description) : null) ?: '',
        entry: fields.grid ?: root,
        matrices: matrices,
        options: options,
        grids: grids,
        exclusions: (fields.exclude ? itemsOf(fields.exclude) : []).collect { entry -> readExclusion(entry, used) },
        repeats: fields.repeats ? countOf(fields.repeats) : 1,
        // It is checked as any other switch is.
        keep_factors: fields.keep_factors ? checkedText(fields.keep_factors, 'center') == 'true' : false,
    ]
}
