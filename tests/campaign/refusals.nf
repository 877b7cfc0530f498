// Reads many campaign files in one launch, as main.nf reads one, and prints what each is refused for.

include { readCampaign } from './modules/campaign/definition'
include { campaignPoints ; refusalIn } from './modules/campaign/points'
include { matrixSource } from './modules/lib/inputs'
include { solverJob } from './modules/lib/job'

workflow {
    files('*.yml').each { path ->
        try {
            def settings = [campaign: path.toString(), seed: 1]
            def points = campaignPoints(readCampaign(settings), settings, { id, given -> matrixSource(id, given) }, { id, given -> solverJob(id, given) })
            println("${path.name} gives ${points.collect { point -> point.label }.join('; ')}")
        }
        catch (e) {
            println(refusalIn(e))
        }
    }
}
