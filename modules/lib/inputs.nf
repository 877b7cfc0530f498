// Turns the user's files and recipes into values that tasks can stage and cache.

include { flags ; refuse ; settingsOf } from './parameters'

def filesUnder(path) {
    return path.isDirectory() ? path.listFiles().toList().toSorted().collectMany { child -> filesUnder(child) } : [path]
}

// Nextflow knows a file by its size and time, and a folder not even by those of its files.
// This covers every file, and the content too where reading it takes no time.
def contentStamp(path) {
    def members = filesUnder(path).findAll { member -> member.exists() }
    def small = path.scheme == 'file' && members.sum(0L) { member -> member.size() } <= 64L * 1024 * 1024
    return members
        .collect { member -> "${member.name} ${member.size()} ${member.lastModified()} ${small ? member.bytes.md5() : ''}" }
        .join('\n')
        .md5()
}

def linkOrCopy(source, target) {
    if (source.isDirectory()) {
        target.mkdirs()
        source.listFiles().each { child -> linkOrCopy(child, target.resolve(child.name)) }
        return null
    }
    try {
        java.nio.file.Files.createLink(target, source.toRealPath())
    }
    catch (_e) {
        log.warn("Copying ${source} into the work folder, because Nextflow cannot stage a path with such characters.")
        java.nio.file.Files.copy(source, target)
    }
}

// Nextflow writes an input's real path into a shell script without escaping these characters.
// Such an input gets a second name in the work folder.
def stageablePath(path, stamp) {
    def unescaped = '[$*?{}\\[\\]\\p{Cntrl}]'
    if (path.scheme != 'file' || workDir.scheme != 'file' || !"${path.toRealPath()}/${path.name}".find(unescaped)) {
        return path
    }
    def folder = workDir.resolve("inputs/${stamp}")
    def name = path.name.replaceAll(unescaped, '_')
    if (!folder.resolve(name).exists()) {
        def partial = workDir.resolve("inputs/${stamp}.${workflow.runName}")
        partial.mkdirs()
        linkOrCopy(path, partial.resolve(name))
        java.nio.file.Files.move(partial, folder)
    }
    return folder.resolve(name)
}

def stagedInput(parameter, location) {
    def path = file(location, glob: false)
    if (!path.exists()) {
        refuse(["--${parameter}: ${path.toUriString()} does not exist."])
    }
    def stamp = (path.toUriString() + contentStamp(path)).md5()
    return [path: stageablePath(path, stamp), stamp: stamp]
}

def isShards(path) {
    def manifest = path.resolve('manifest.json')
    return path.isDirectory() && manifest.exists() && manifest.text.contains('"shards"')
}

// About 2^28 entries a task. Without a density, a sparse kind has a few dozen in a row.
def defaultShards(settings) {
    def cells = settings.rows.toBigDecimal() * settings.cols
    def sparse = settings.kind in ['sparse', 'zipf']
    def entries = settings.density ? cells * settings.density.toBigDecimal() : sparse ? settings.rows * 32 : cells
    return Math.max(1L, Math.min(1024L, Math.ceil(entries / 268435456d) as long))
}

// An option that no step would receive is a mistake, not something to drop in silence.
def refuseUnused(settings, commands, reason) {
    def used = (commands + ['svd'] + (settings.project ? ['project'] : [])).collectMany { command -> settingsOf(settings, command) }
    def unused = (settingsOf(settings, 'partition') + settingsOf(settings, 'generate')).unique() - used
    refuse(unused.collect { name -> "--${name} does not apply: ${reason}." })
}

// What PREPARE takes: where the matrix comes from, and how it becomes shards.
def matrixSource(id, settings) {
    if (settings.input) {
        def input = stagedInput('input', settings.input)
        if (isShards(input.path)) {
            refuseUnused(settings, [], '--input is a folder of finished shards')
            return [id: id, source: 'shards'] + input
        }
        refuseUnused(settings, ['partition'], 'the matrix is read from --input, not generated')
        return [id: id, source: 'file', options: flags(settings, 'partition')] + input
    }
    if (!settings.kind) {
        refuse(['Give a matrix with --input FILE, or generate one with --kind, --rows and --cols.'])
    }
    refuse(['rows', 'cols'].findAll { name -> !settings[name] }.collect { name -> "--kind needs --${name}." })
    refuseUnused(settings, ['generate'], 'the matrix is generated, not read from a file')
    def shards = (settings.shards ?: defaultShards(settings)) as int
    return [id: id, source: 'generated', shards: shards, options: flags(settings + [shards: shards], 'generate')]
}
