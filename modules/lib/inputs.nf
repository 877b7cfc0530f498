// Turns the user's files and recipes into values that tasks can stage and cache.

include { flags ; refuse ; settingsOf } from './parameters'
include { entriesOf } from './publish'
include { cacheMode ; directiveOf } from './site'

// Through symbolic links, as the readers go.
def filesUnder(parameter, path) {
    try {
        return java.nio.file.Files.walk(path, java.nio.file.FileVisitOption.FOLLOW_LINKS).toList().findAll { member -> member.isFile() }.toSorted()
    }
    catch (e) {
        def cause = e instanceof UncheckedIOException ? e.cause : e
        refuse(["--${parameter}: ${cause.message} " + (cause instanceof java.nio.file.FileSystemLoopException ? 'is a link to a folder that holds it.' : 'cannot be read.')])
    }
}

def checksumOf(path) {
    def digest = java.security.MessageDigest.getInstance('MD5')
    path.eachByte(65536) { bytes, count -> digest.update(bytes, 0, count) }
    return digest.digest().encodeHex()
}

// Nextflow knows a file by its size and time, and a folder not even by those of its files. This covers every file in
// the way that `process.cache` names, and the content too where reading it takes no time.
def fingerprintOf(members) {
    def small = members.every { member -> member.scheme == 'file' } && members.sum(0L) { member -> member.size() } <= 64L * 1024 * 1024
    def deep = cacheMode() in ['deep', 'sha256']
    def timed = !deep && cacheMode() != 'lenient'
    return members
        .collect { member -> [member.toUriString(), member.size(), timed ? java.nio.file.Files.getLastModifiedTime(member) : '', small || deep ? checksumOf(member) : ''] }
        .join('\n')
        .md5()
}

def linkOrCopy(source, target) {
    if (source.isDirectory()) {
        target.mkdirs()
        entriesOf(source).each { child -> linkOrCopy(child, target.resolve(child.name)) }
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
def stageablePath(path, fingerprint) {
    def unescaped = '[$*?{}\\[\\]\\p{Cntrl}]'
    if (path.scheme != 'file' || workDir.scheme != 'file' || !"${path.toRealPath()}/${path.name}".find(unescaped)) {
        return path
    }
    def folder = workDir.resolve("inputs/${(path.toString() + fingerprint).md5()}")
    def name = path.name.replaceAll(unescaped, '_')
    if (!folder.resolve(name).exists()) {
        def partial = folder.resolveSibling("${folder.name}.${workflow.runName}")
        partial.mkdirs()
        linkOrCopy(path, partial.resolve(name))
        java.nio.file.Files.move(partial, folder)
    }
    return folder.resolve(name)
}

// The order in which the readers take the parts of a folder: by name at each level, with part 9 before part 10.
def partOrder(path) {
    return path.toUriString().tokenize('/').collect { name -> name.replaceAll('\\d{1,18}') { digits -> digits.padLeft(18, '0') } + '\t' + name }.join('\t')
}

// A name that exists is never a pattern, whatever characters it holds.
def pathsOf(parameter, location) {
    def path = file(location, glob: false)
    def pattern = !path.exists() && location =~ '[*?{\\[]' && !(path.scheme in ['http', 'https', 'ftp'])
    def found = pattern ? files(location, type: 'any').toSorted { match -> partOrder(match) } : [path].findAll { one -> one.exists() }
    // `**` matches a folder and also what it holds.
    def matched = found.toSet()
    def paths = found.findAll { match -> !(match.parent in matched) }
    refuse(paths ? [] : ["--${parameter}: ${pattern ? location + ' matches no file' : path.toUriString() + ' does not exist'}."])
    return paths
}

// Whether it is a file or a store of arrays, or a 10x folder. Several of those are read where they lie.
def isArray(path) {
    return path.name ==~ '(?i)[^._].*\\.(np[yz]|h5|hdf5|h5ad|nc4?|zarr|zarr\\.zip|bed)' || ['matrix.mtx', 'matrix.mtx.gz'].any { name -> path.isDirectory() && path.resolve(name).exists() }
}

// `given` are the user's paths, and a task gets either a `path` or several `parts` of a table. The path is a list where
// there are several arrays, or the three files of PLINK genotypes. Arrays with equal names are staged as the folder that
// holds them all, and `members` then names them.
def stagedInput(parameter, location) {
    def named = pathsOf(parameter, location)
    def arrays = named.every { path -> isArray(path) }
    def beds = arrays ? named.findAll { path -> path.extension.toLowerCase() == 'bed' } : []
    def given = named + beds.collectMany { bed -> ['bim', 'fam'].collectMany { suffix -> pathsOf(parameter, bed.resolveSibling("${bed.baseName}.${suffix}").toUriString()) } }
    def members = given.collectMany { path -> filesUnder(parameter, path) }
    def closed = members.find { member -> member.scheme == 'file' && !(member.name =~ '^[._]') && !member.canRead() }
    refuse(closed ? ["--${parameter}: ${closed} cannot be read."] : [])
    def fingerprint = fingerprintOf(members)
    if (arrays && named.collect { path -> path.name }.toSet().size() < named.size()) {
        def folder = named.inject(named[0]) { shared, path -> commonFolder(shared, path) }
        return [given: given, fingerprint: fingerprint, path: stageablePath(folder, fingerprint), parts: [], members: named.collect { path -> folder.relativize(path).toString() }]
    }
    def staged = given.collect { path -> stageablePath(path, fingerprint) }
    return [given: given, fingerprint: fingerprint] + (given.size() == 1 ? [path: staged[0], parts: []] : arrays ? [path: staged, parts: []] : [path: [], parts: staged])
}

// The matrix of --input or --project. With --bucket_access direct the tasks get an s3:// URL as it is, and nothing is staged.
// Nextflow can see a bucket only through its plugin, which is sure to be there if it works in one. Without it no task is cached.
def matrixInput(parameter, settings) {
    def location = settings[parameter]
    if (settings.bucket_access != 'direct' || !location.startsWith('s3://')) {
        return stagedInput(parameter, location)
    }
    def seen = workDir.scheme == 's3' ? stagedInput(parameter, location) : [given: [], fingerprint: "${UUID.randomUUID()}".toString()]
    return seen.subMap(['given', 'fingerprint']) + [path: [], parts: [], members: [location]]
}

// What a task may have on its disk: the input, shards or scratch files of up to twice its size, and the factors in two formats.
// Where the shape is not known yet, they are taken to be as large as the input.
def diskBytes(matrix, settings) {
    def shape = matrix.manifest ?: matrix.source == 'generated' ? settings : null
    def input = matrix.source == 'generated'
        ? (settings.density || settings.kind in ['sparse', 'zipf'] ? 12 : 8) * generatedEntries(settings)
        : matrix.given.collectMany { path -> filesUnder('input', path) }.sum(0L) { member -> member.size() }
    def k = shape && "${settings.k}".isLong() ? settings.k.toLong() : null
    return (3 * input + 2 * (k ? 8 * k * (shape.rows.toLong() + shape.cols.toLong()) : input)) as long
}

def commonFolder(folder, path) {
    return path.startsWith(folder) ? folder : commonFolder(folder.parent, path)
}

// A folder with the name of an annotation is not meant, unless it is a Zarr store.
def holdsValues(path) {
    return path.isFile() || ['.zgroup', '.zarray', 'zarr.json'].any { name -> path.resolve(name).exists() }
}

// The files and folders that options of the solver name, and those options as its task must get them.
def solverFiles(settings) {
    def inputs = ['keep_rows', 'keep_columns', 'column_weights', 'covariates', 'start']
        .findAll { name -> settings[name] && (name in ['start', 'covariates'] || (settings[name] != 'latitude' && holdsValues(file(settings[name], glob: false)))) }
        .collect { name -> stagedInput(name, settings[name]) + [name: name] }
    def options = inputs.withIndex().collectEntries { input, index -> [input.name, "given/${index + 1}/${input.path.name}".toString()] }
    return options + [solver_files: inputs.collect { input -> input.path }, solver_fingerprint: inputs.collect { input -> input.fingerprint }.join()]
}

// The manifest, if the input is a folder of shards.
def manifestOf(paths) {
    def manifest = paths.size() == 1 && paths[0].isDirectory() ? paths[0].resolve('manifest.json') : null
    if (!manifest?.exists() || !manifest.text.contains('"shards"')) {
        return null
    }
    try {
        return new groovy.json.JsonSlurper().parseText(manifest.text).subMap(['rows', 'cols', 'nnz', 'precision', 'storage'])
    }
    catch (_e) {
        refuse(["--input: ${manifest.toUriString()} is damaged: it is not JSON."])
    }
}

// Without a density, a sparse kind has a few dozen in a row.
def generatedEntries(settings) {
    def cells = settings.rows.toBigDecimal() * settings.cols
    return settings.density ? cells * settings.density.toBigDecimal() : settings.kind in ['sparse', 'zipf'] ? settings.rows * 32 : cells
}

// About 2^28 entries a task.
def defaultShards(settings) {
    return Math.max(1L, Math.min(1024L, Math.ceil(generatedEntries(settings) / 268435456d) as long))
}

// An option that no step would receive is a mistake, not something to drop in silence.
def refuseUnused(settings, commands, reason) {
    def used = (commands + ['svd'] + (settings.project ? ['project'] : [])).collectMany { command -> settingsOf(settings, command) }
    def unused = (settingsOf(settings, 'partition') + settingsOf(settings, 'generate')).unique() - used
    refuse(unused.collect { name -> "--${name} does not apply: ${reason}." })
}

// The directory of an archive in a bucket cannot be read without fetching all of it. PARTITION names the fault of a damaged one.
def isStoredZip(path) {
    try {
        return path.scheme == 'file' && new java.util.zip.ZipFile(path.toFile()).withCloseable { zip ->
            zip.stream().allMatch { entry -> entry.method == java.util.zip.ZipEntry.STORED }
        }
    }
    catch (_e) {
        return false
    }
}

// Whether the solver reads the input as it is, and the user has asked nothing of PARTITION.
def isSolvedInPlace(paths, settings) {
    def suffix = paths.size() == 1 && paths[0].isFile() ? paths[0].extension.toLowerCase() : null
    def zarr = paths.size() == 1 && paths[0].name.toLowerCase() ==~ '.*\\.zarr(\\.zip)?'
    def wants_shards = settings.shards || settings.shard_format || settings.compact_shards || directiveOf('PARTITION', ['streaming'], 'ext')?.args
    def folder = paths.size() == 1 && paths[0].isDirectory() && !isArray(paths[0]) && entriesOf(paths[0]).any { entry -> isArray(entry) && (entry.isFile() || holdsValues(entry)) }
    return !wants_shards && (zarr || folder || suffix in ['npy', 'h5', 'hdf5', 'h5ad', 'nc', 'nc4'] || (suffix == 'npz' && isStoredZip(paths[0])))
}

// What PREPARE takes: where the matrix comes from, and the options of the step that first reads it.
def matrixSource(id, settings) {
    if (settings.input) {
        def input = matrixInput('input', settings)
        def manifest = manifestOf(input.given)
        if (manifest != null) {
            refuseUnused(settings, [], '--input is a folder of finished shards')
            return [id: id, source: 'shards', manifest: manifest, options: []] + input
        }
        refuseUnused(settings, ['partition'], 'the matrix is read from --input, not generated')
        return [id: id, source: input.path instanceof List && input.path || input.members || isSolvedInPlace(input.given, settings) ? 'array' : 'file', options: flags(settings, 'partition')] + input
    }
    if (!settings.kind) {
        refuse(['Give a matrix with --input FILE, or generate one with --kind, --rows and --cols.'])
    }
    refuse(['rows', 'cols'].findAll { name -> !(settings[name] instanceof Number) }.collect { name -> "--kind needs --${name}, as a number." })
    refuseUnused(settings, ['generate'], 'the matrix is generated, not read from a file')
    def shards = (settings.shards ?: defaultShards(settings)) as int
    return [id: id, source: 'generated', shards: shards, options: flags(settings + [shards: shards], 'generate')]
}

// The shape of a file is known only once it has been read.
def checkRank(matrix, settings) {
    def shape = matrix.manifest ?: settings.input ? [:] : settings
    def most = [shape.rows, shape.cols].min()
    refuse(most && settings.k && settings.k != 'all' && settings.k.toLong() > most ? ["--k is ${settings.k}, but a matrix of ${shape.rows} x ${shape.cols} has ${most} singular triplets."] : [])
}
