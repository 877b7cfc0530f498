include { budget ; operands ; quoted } from './lib/shell'

// One report on the results of a sample sheet, which calls each by the name of its folder.
process COMPARE {
    label 'light'
    container { step.image }

    input:
    tuple val(names), path(results, stageAs: 'results/*/*'), path(validations, stageAs: 'validations/*/*')
    val step

    output:
    path 'report.html', emit: report

    script:
    def links = [operands(results), names].transpose().collect { result, name -> "ln -s ../${result} ${quoted(name)}" }
    def checks = operands(validations).collect { validation -> "--validation ../${validation}" }
    """
    mkdir named
    (cd named && ${links.join(' && ')} &&
        ${step.dsvd} report ${operands(names).join(' ')} ${checks.join(' ')} --out ../report.html ${budget(task)} ${task.ext.args ?: ''})
    """

    stub:
    """
    touch report.html
    """
}
