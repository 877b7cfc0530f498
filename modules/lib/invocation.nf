// Tells the user's parameters from a site's. Nextflow puts both into `params`.

include { checkedSettings ; parameterRules ; refuse } from './parameters'

// Nextflow turns --max-passes into maxPasses.
def withoutCase(name) {
    return name.replace('-', '').toLowerCase()
}

def commandWords() {
    return workflow.commandLine.findAll("'[^']*'|(?:\\\\.|\\S)+").collect { word ->
        word.startsWith("'") ? word.substring(1, word.size() - 1) : word.replaceAll('\\\\(.)', '$1')
    }
}

def optionNames() {
    return commandWords().findAll { word -> word.startsWith('--') }.collect { word -> word.substring(2).replaceFirst('(?s)[=.].*', '') }
}

// The names on the command line and in the -params-file.
def typedNames() {
    def words = commandWords()
    def location = '-params-file' in words ? words[words.indexOf('-params-file') + 1] : env('NXF_PARAMS_FILE')
    def listed = location ? file(location, glob: false) : null
    def keys = listed?.exists() ? listed.text.findAll('(?m)(?:^|[{,])\\W*?([\\w.-]+)["\']?\\s*:') { _match, key -> key } : []
    return (keys + optionNames()).collect { name -> withoutCase(name) }
}

// A configuration file's text, and that of the files which it includes by a literal path. Nextflow lists only the first.
def configTexts(path, seen) {
    if (!path.isFile() || !seen.add(path.toRealPath())) {
        return []
    }
    def included = path.text.findAll('\\bincludeConfig[ (]*["\']([^"\']+)') { _match, name -> path.resolveSibling(name) }
    return [path.text] + included.collectMany { other -> configTexts(other, seen) }
}

// The parameters that a site takes from its users: those that its files read, and those that it lists in nf-core's way.
def siteNames(given) {
    def seen = [projectDir.resolve('nextflow.config').toRealPath()].toSet()
    def texts = workflow.configFiles.collectMany { path -> configTexts(path, seen) }
    def read = texts.collectMany { text -> text.findAll('\\bparams\\.(\\w+)\\b(?!\\s*=[^=~])') { _match, name -> name } }
    return read + given.subMap(['schema_ignore_params']).values().collectMany { names -> names.toString().findAll('\\w+') }
}

// Several sites call the account to charge `project`. Where the site reads it, a plain word is the account even if a
// folder has that name.
def isAccount(value, typed, read_by_site) {
    if (value.contains('/')) {
        return false
    }
    def word = !(value =~ '[.*?]')
    def absent = !(value =~ '[*?]') && !file(value, glob: false).exists()
    return read_by_site ? word || absent : word && absent && !typed
}

// The checked settings of this run. `positional` are the words of the command line that follow no option.
def launchSettings(given, positional) {
    // Nextflow itself puts "true" after -stub-run.
    def stray = positional.findAll { word -> word && !(workflow.stubRun && word == 'true') }
    // Nextflow would keep the last.
    def repeated = ['input', 'project', 'project_rows', 'campaign', 'samplesheet'].findAll { name -> optionNames().count(name) > 1 }
    def surplus = repeated.collect { name -> "--${name} is given more than once, and takes one value." } +
        (stray ? ["\"${stray.take(3).join('", "')}\"${stray.size() > 3 ? ' and more' : ''}: no parameter takes this, as each takes one value."] : [])
    refuse(surplus ? surplus + ["To read several files as the parts of one matrix, quote the pattern: --input 'parts/*.csv'."] : [])
    def typed = typedNames()
    def of_site = siteNames(given)
    def known = parameterRules().keySet()
    def settings = checkedSettings(given.findAll { name, _value -> name in known || (withoutCase(name) in typed && !(name in of_site)) })

    if (settings.project && isAccount(settings.project, 'project' in typed, 'project' in of_site)) {
        log.info("The project \"${settings.remove('project')}\" is taken for the site's account. To project a file here, use --project_rows.")
    }
    def problems = [
        'Give only one of --project and --project_rows.': settings.project && settings.project_rows,
        "The site's configuration would charge the account \"${settings.project}\". Give the file as --project_rows, or name the account with --account.": settings.project && 'project' in of_site && !settings.account,
    ]
    refuse(problems.findAll { _problem, found -> found }.keySet())
    if (settings.project_rows) {
        settings.project = settings.remove('project_rows')
    }
    if (settings.outdir == parameterRules().outdir.get('default') && !('outdir' in typed)) {
        settings.outdir = workflow.outputDir.toUriString()
    }
    return settings
}
