// Checks parameters against nextflow_schema.json and turns them into help and into the steps' flags.
// The nf-schema plugin would need the network at start.

def parameterGroups() {
    return new groovy.json.JsonSlurper().parseText(projectDir.resolve('nextflow_schema.json').text).get('$defs').values()
}

def parameterRules() {
    return parameterGroups().collectEntries { group -> group.get('properties') }
}

def helpText() {
    def sections = parameterGroups().collect { group ->
        def lines = group.get('properties').collect { name, rule ->
            def value = rule.type == 'boolean' ? '' : rule.placeholder
            def choices = rule.get('enum') ? " One of: ${rule.get('enum').join(', ')}." : ''
            def fallback = rule.get('default') ? " Default: ${rule.get('default')}." : ''
            def words = (rule.description + choices + fallback + (rule.note ? ' ' + rule.note : '')).findAll('\\S.{0,85}(?=\\s|$)')
            "  --${name} ${value}".padRight(30) + words.join('\n' + ' ' * 30)
        }
        "${group.title}\n${lines.join('\n')}"
    }
    return """\
        |${workflow.manifest.description}
        |
        |  ./nfw run . --input FILE --k K --outdir DIR [-profile NAME,...] [-resume]
        |  ./nfw run . --kind KIND --rows M --cols N --k K --outdir DIR
        |  ./nfw run . --samplesheet FILE.csv --outdir DIR
        |  ./nfw run . --campaign FILE.yml --outdir DIR [--dry_run]
        |
        |Profiles: test, slurm, gpu, docker, podman, apptainer, singularity, awsbatch, googlebatch, k8s
        |
        |${sections.join('\n\n')}
        |""".stripMargin()
}

// What the value should have been, or null when it is fine.
def unmetRule(text, rule) {
    if (rule.type == 'boolean') {
        return text.toLowerCase() in ['true', 'false'] ? null : 'true or false'
    }
    // Nextflow gives "true" to a parameter that has no value.
    if (text in ['true', '']) {
        return 'given a value'
    }
    if (rule.get('enum') && !(text in rule.get('enum').collect { choice -> choice.toString() })) {
        return "one of ${rule.get('enum').join(', ')}"
    }
    if (rule.pattern && !(text ==~ rule.pattern)) {
        return rule.expected
    }
    if (rule.type == 'integer' && !text.isLong()) {
        return 'a whole number'
    }
    if (rule.type == 'number' && !text.isBigDecimal()) {
        return 'a number'
    }
    // A range says nothing of a word that the rule also allows, as `all` is for --k.
    if (!text.isBigDecimal()) {
        return null
    }
    if (rule.minimum != null && text.toBigDecimal() < rule.minimum) {
        return "at least ${rule.minimum}"
    }
    if (rule.exclusiveMinimum != null && text.toBigDecimal() <= rule.exclusiveMinimum) {
        return "above ${rule.exclusiveMinimum}"
    }
    if (rule.exclusiveMaximum != null && text.toBigDecimal() >= rule.exclusiveMaximum) {
        return "below ${rule.exclusiveMaximum}"
    }
    return rule.maximum != null && text.toBigDecimal() > rule.maximum ? "at most ${rule.maximum}" : null
}

// A sentence with the parameter that is nearest to a mistyped name, or nothing.
def suggestion(name, rules, prefix) {
    def near = rules.keySet().toList().closest(name)
    return near ? " Did you mean ${prefix}${near[0]}?" : ''
}

def valueProblem(name, text, rules) {
    if (!rules.containsKey(name)) {
        return "--${name} is not a parameter." + suggestion(name.replaceAll('([a-z])-?([A-Z])|-', '$1_$2').toLowerCase(), rules, '--')
    }
    def unmet = unmetRule(text, rules[name])
    if (!unmet) {
        return null
    }
    return unmet == 'given a value' ? "--${name} needs a value." : "--${name} is \"${text}\" but must be ${unmet}."
}

def refuse(problems) {
    if (problems) {
        error(problems.join('\n') + '\n--help lists the parameters.')
    }
}

// The parameters that have a value, each as its own type: the command line gives text, a params file anything.
def checkedSettings(given) {
    def rules = parameterRules()
    def texts = given
        .findAll { _name, value -> value != null }
        .collectEntries { name, value -> [name, value instanceof List ? value.join(',') : value.toString()] }
    refuse(texts.findResults { name, text -> valueProblem(name, text, rules) })
    return texts.collectEntries { name, text ->
        [name, rules[name].type == 'boolean' ? text.toBoolean() : 'integer' in [rules[name].type].flatten() && text.isLong() ? text.toLong() : text]
    }
}

// The names of the settings that are in force and that the command takes. A number of rows is for the generator, and
// their names are for reading.
def settingsOf(settings, command) {
    return parameterRules()
        .findAll { name, rule -> command in rule.commands && settings[name] != null && settings[name] != false }
        .findAll { name, _rule -> name != 'rows' || (settings.rows instanceof Number) == (command == 'generate') }
        .keySet()
        .toList()
}

// The arguments that the settings give the command.
def flags(settings, command) {
    return settingsOf(settings, command)
        .collect { name -> '--' + name.replace('_', '-') + (settings[name] instanceof Boolean ? '' : '=' + settings[name]) }
}

// What --project_options gives to PROJECT alone: words such as missing=zero, --missing zero or transpose.
def projectSettings(settings) {
    def text = settings.project_options ?: ''
    def pair = '\\s*(?:--([\\w-]+)(?:=|\\s+(?!--))|-{0,2}([\\w-]+)=?)((?<=[=\\s])(?:"[^"]*"|\'[^\']*\'|\\S+))?\\s*'
    def given = text.findAll(pair) { _all, flag, word, value -> [(flag ?: word).replace('-', '_'), value?.replaceFirst('^(["\'])(.*)\\1$', '$2') ?: 'true'] }.collectEntries()
    def rules = parameterRules()
    def foreign = given.keySet().findAll { name -> !('project' in rules[name]?.commands) } + text.replaceAll(pair, '').tokenize()
    refuse(foreign.collect { name -> "--project_options: \"${name}\" is not a parameter of projecting." })
    return checkedSettings(given)
}
