// Brings matrices to shards, whether they are files, recipes for `generate`, or shards already.

include { GENERATE } from '../generate'
include { ASSEMBLE } from '../assemble'
include { PARTITION } from '../partition'

workflow PREPARE {
    take:
    matrices // values of matrixSource()
    step

    main:
    def sources = matrices.branch { matrix ->
        ready: matrix.source == 'shards'
        stored: matrix.source == 'file'
        generated: true
    }

    PARTITION(sources.stored.map { matrix -> [matrix.id, matrix.path, matrix.stamp, matrix.options] }, step)
    PARTITION.out.understood.subscribe { notes -> notes.eachLine { line -> log.info(line) } }

    GENERATE(
        sources.generated.flatMap { matrix -> (0..<matrix.shards).collect { shard -> [matrix.id, matrix.options, shard] } },
        step,
    )
    // Parts arrive in the order in which they finish. Unsorted, they would change the cache key from run to run.
    ASSEMBLE(GENERATE.out.groupTuple().map { id, parts -> [id, parts.toSorted { part -> part.name }] }, step)

    def made = PARTITION.out.shards.mix(ASSEMBLE.out).map { id, shards -> [id, shards, ''] }

    emit:
    made.mix(sources.ready.map { matrix -> [matrix.id, matrix.path, matrix.stamp] })
}
