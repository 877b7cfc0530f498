// Reads --samplesheet: a table with a line for each solve, and a column for each parameter.

include { checkedSettings ; parameterRules ; refuse ; suggestion } from './parameters'

// Spreadsheets write UTF-8 with a mark or without, UTF-16 with one, or the code page of Windows.
def decoded(bytes) {
    def start = new String(bytes, 'ISO-8859-1').take(2)
    def text = new String(bytes, start in ['\u00ff\u00fe', '\u00fe\u00ff'] ? 'UTF-16' : 'UTF-8')
    return (text.contains('\ufffd') ? new String(bytes, 'windows-1252') : text).replaceFirst('^\ufeff', '').replaceAll('\r\n?', '\n')
}

// The records that hold anything, each with the number of its line.
def recordsOf(text, separator, place) {
    def cell = java.util.regex.Pattern.compile('(?: *"((?:[^"]++|"")*+)" *|([^"\n%][^\n%]*|))(%|\n|\\z)'.replace('%', separator)).matcher(text)
    def records = [[line: 1, cells: []]]
    def read = 0
    cell.results().toList().findAll { found -> found.start() < text.size() || text.endsWith(separator) }.each { found ->
        refuse(found.start() == read ? [] : ["${place}, line ${records.last().line}: a quote is not closed, or text follows it."])
        read = found.end()
        records.last().cells << (found.group(1) != null ? found.group(1).replace('""', '"') : found.group(2)).replaceAll('^[\\s\u00a0]+|[\\s\u00a0]+$', '')
        if (found.group(3) == '\n') {
            records << [line: text.take(read).count('\n') + 1, cells: []]
        }
    }
    return records.findAll { record -> record.cells.any() && !record.cells[0].startsWith('#') && record.cells[0] != 'sep=' }
}

// The others hold for a whole run.
def isOfLine(name, rule) {
    return rule.commands || name in ['input', 'project', 'project_rows', 'project_options', 'memory', 'threads', 'ranks', 'nodes', 'gpus_per_node', 'gpu_type']
}

def headerProblems(names, rules) {
    def named = names.findAll()
    return ['name', 'input'].findAll { name -> !(name in named) && !(name == 'input' && 'kind' in named) }.collect { name -> "there is no column \"${name}\"." } +
        named.findAll { name -> named.count(name) > 1 }.unique().collect { name -> "there are two columns \"${name}\"." } +
        named.findAll { name -> name != 'name' && !rules[name] }.collect { name -> "the column \"${name}\" is not a parameter." + suggestion(name, rules, '') } +
        named.findAll { name -> rules[name] && !isOfLine(name, rules[name]) }.collect { name -> "${name} holds for the whole run. Give it on the command line." }
}

// A spreadsheet may have made 0,5 of 0.5, and 10.00 of 10. What may be a thousand is left to be refused.
def valueOf(text, rule) {
    def types = [rule.type].flatten()
    def number = ('number' in types || 'integer' in types) && text ==~ '\\d+[.,]\\d+([eE][+-]?\\d+)?' && !(text ==~ "[1-9]\\d{0,2}${'integer' in types ? '[.,]' : ','}\\d{3}")
    return !number ? text : 'integer' in types ? text.replace(',', '.').toBigDecimal().stripTrailingZeros().toPlainString() : text.replace(',', '.')
}

def nameProblem(name, earlier) {
    if (!(name ==~ '[\\p{L}\\p{N}][\\p{L}\\p{M}\\p{N} ._+-]*') || name.getBytes('UTF-8').size() > 100 || name.toLowerCase() in ['projection', 'report.html']) {
        return "\"${name}\" cannot name a folder of results. Use letters, digits, spaces and . _ + -, in at most 100 bytes."
    }
    return earlier.any { other -> other.equalsIgnoreCase(name) } ? "the name \"${name}\" is taken by an earlier line." : null
}

// What `lineOf` makes of each line's name and settings. `refusalIn` gives the message of an error(). Every bad line is named at once.
def sheetLines(settings, lineOf, refusalIn) {
    def sheet = file(settings.samplesheet, glob: false)
    def place = sheet.name
    refuse(sheet.isFile() ? [] : ["--samplesheet: ${sheet.toUriString()} is not a file."])
    refuse(sheet.size() <= 4 * 1024 * 1024 && !(sheet.extension in ['xls', 'xlsx', 'ods']) ? [] : ["--samplesheet: ${place} must be CSV, of at most 4 MB."])
    def text = decoded(sheet.bytes)
    def heading = text.readLines().find { line -> line =~ '\\w' && !(line =~ '^"?(#|sep=)') } ?: ''
    def records = recordsOf(text, [',', ';', '\t'].max { separator -> heading.count(separator) }, place)
    refuse(records.size() > 1 ? [] : ["${place} needs a header and at least one line."])
    def rules = parameterRules()
    def names = records[0].cells.collect { cell -> cell.toLowerCase().replaceFirst('^--', '').replaceAll('[ -]', '_') }
    refuse(headerProblems(names, rules).collect { problem -> "${place}, line ${records[0].line}: ${problem}" })

    def problems = []
    def taken = []
    def lines = records.drop(1).findResults { record ->
        def cells = [names, record.cells].transpose().findAll { name, cell -> name && cell }.collectEntries()
        def name = cells.remove('name') ?: ''
        def problem = record.cells.count { cell -> cell } > cells.size() + (name ? 1 : 0) ? 'a cell stands under no column name. Quote any cell that holds a comma.' : nameProblem(name, taken)
        taken << name
        try {
            refuse(problem ? [problem] : [])
            def own = checkedSettings(cells.collectEntries { key, cell -> [key == 'project_rows' ? 'project' : key, valueOf(cell, rules[key])] })
            def folders = settings.subMap(['outdir', 'checkpoint']).collectEntries { key, folder -> [key, folder.replaceFirst('/*$', '/') + name] }
            // A line's own way to choose k replaces the other.
            return lineOf.call(name, settings.findAll { key, _value -> !(key in ['k', 'variance'] && (own.k || own.variance)) } + own + folders)
        }
        catch (e) {
            problems << "${place}, line ${record.line}: " + refusalIn.call(e).readLines().dropRight(1).join(' ').replaceAll('(^| )--', '$1')
            return null
        }
    }
    refuse(problems)
    return lines
}
