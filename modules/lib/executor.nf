// Where the tasks run.

def executorName() {
    return workflow.session.config.navigate('process.executor') ?: 'local'
}

def isCloud() {
    return executorName() in ['awsbatch', 'google-batch', 'k8s']
}
