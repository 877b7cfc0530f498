// Prints the route of each file in the launch folder, and of an array for which shards are asked.

include { matrixSource } from './modules/lib/inputs'

workflow {
    def routes = files('*.{npy,NPY,npz,h5,hdf5,h5ad,nc,zip,csv,gz}', type: 'any').collectEntries { path -> [path.name, [input: path.toString()]] } + [
        shards: [input: 'a.npy', shards: 2],
        shard_format: [input: 'a.npy', shard_format: 'arrow'],
        precision: [input: 'a.npy', precision: 'float32'],
        arrays: [input: '{a.npy,B.NPY}'],
        pattern: [input: 'a.{npy.gz,csv}'],
    ]
    println('ROUTES ' + groovy.json.JsonOutput.toJson(routes.collectEntries { name, settings -> [name, matrixSource(name, settings).source] }))
}
