// Prints what is read from each sample sheet in the folder of the launch.

include { sheetLines } from './modules/lib/samplesheet'
include { refusalIn } from './modules/campaign/points'

def answer(sheet) {
    try {
        return sheetLines([samplesheet: sheet.toString()], { name, given -> [name, given.findAll { key, _value -> key != 'samplesheet' }] }, { thrown -> refusalIn(thrown) })
    }
    catch (e) {
        return refusalIn(e).readLines().join(' ')
    }
}

workflow {
    files('*.csv').each { sheet -> println("${sheet.name} -> ${answer(sheet)}") }
}
