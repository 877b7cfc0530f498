// Finds the code of each step: the jars of this checkout, or an image.

include { refuse } from './parameters'
include { entriesOf } from './publish'
include { quoted } from './shell'
include { cacheMode ; isCloud } from './site'

def outputOf(command) {
    try {
        def child = new ProcessBuilder(command.collect { word -> word.toString() }).redirectErrorStream(true).start()
        def text = child.inputStream.text.trim()
        return [text: text, ok: child.waitFor() == 0]
    }
    catch (e) {
        return [text: e.message, ok: false]
    }
}

// Beside the pipeline, which for a git URL is Nextflow's own cached copy. Nothing happens when the jars are current.
def buildJars() {
    def build = new ProcessBuilder(projectDir.resolve('bin/dsvd').toString(), 'build').redirectErrorStream(true).start()
    build.inputStream.eachLine { line -> log.info(line) }
    if (build.waitFor() != 0) {
        error('The steps could not be built.')
    }
}

// The build is reproducible, so a jar changes only when its code does.
def jarStep(name) {
    def target = projectDir.resolve("java/steps/${name}/target")
    def jars = [target.resolve("dsvd-${name}.jar")] + entriesOf(target.resolve('lib')).findAll { jar -> jar.isFile() }.toSorted()
    def digest = jars.collect { jar -> jar.name + (jar.name.startsWith('dsvd-') ? jar.bytes.md5() : jar.size()) }.join().md5()
    return [dsvd: quoted(projectDir.resolve('bin/dsvd')), digest: digest]
}

def sifStep(name, settings) {
    def folder = settings.images ? file(settings.images, glob: false) : projectDir.resolve('.build/images')
    def image = folder.resolve("dsvd-${name}.sif")
    if (!image.exists()) {
        refuse(["${image} does not exist. --images names the folder of the .sif files; docs/clusters.md says how to make them.", "To run without containers, set ${workflow.containerEngine}.enabled = false in a configuration file."])
    }
    return [image: image.toString(), digest: "${image.size()} ${cacheMode() == 'lenient' ? '' : image.lastModified()}".toString()]
}

// Apptainer and Singularity pull an image whose name starts with a scheme. The other engines take no scheme.
def taggedStep(name, settings, sif) {
    def prefix = (settings.images ?: 'localhost').replaceFirst(sif ? '/$' : '^docker://', '')
    def image = "${prefix}/dsvd-${name}:${settings.image_tag ?: workflow.manifest.version}".toString()
    if (sif || isCloud()) {
        return [image: image, digest: image]
    }
    def found = outputOf([workflow.containerEngine, 'image', 'inspect', '--format', '{{.Id}}', image])
    if (found.ok) {
        return [image: image, digest: found.text.readLines().last()]
    }
    if (!settings.images) {
        refuse(["${workflow.containerEngine} has no image ${image}: ${found.text}", "Build the images with containers/build --load ${workflow.containerEngine}, or name your registry with --images."])
    }
    return [image: image, digest: image]
}

// For each step: `dsvd`, the command that starts it; `image`, if it has one; and `digest`, which puts its code in the
// cache key. `solve` is the svd step as the solver needs it, which with --device gpu is another image.
def installedSteps(settings) {
    refuse([workDir, projectDir].findAll { folder -> folder.toString().find('[$"`]') }.collect { folder ->
        "Nextflow cannot run tasks from ${folder}, because of the \$, \" or ` in its path. " + (folder == workDir ? 'Name another folder with -work-dir.' : 'Move the pipeline.')
    })
    def names = [prepare: 'prepare', svd: 'svd', solve: 'svd', validate: 'validate', report: 'report']
    if (!workflow.containerEngine && !isCloud()) {
        buildJars()
        return names.collectEntries { role, name -> [role, jarStep(name)] }
    }
    if (isCloud() && !settings.images) {
        refuse(['No image of dsvd is published. Push them with containers/build --push PREFIX, and give --images PREFIX.'])
    }
    def sif = workflow.containerEngine in ['apptainer', 'singularity']
    def pulled = settings.images ==~ '(docker|oras|library)://.*'
    return (names + (settings.device == 'gpu' ? [solve: 'svd-gpu'] : [:])).collectEntries { role, name ->
        def step = sif && !pulled ? sifStep(name, settings) : taggedStep(name, settings, sif)
        [role, step + [dsvd: '/opt/dsvd/bin/dsvd', quoted_image: quoted(step.image)]]
    }
}
