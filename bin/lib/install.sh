# shellcheck shell=bash
# Copies the built steps out of a checkout, for a release or an image. The copy keeps the layout that bin/dsvd expects.

# project_version ROOT
project_version() {
    sed -n "s/^    version = '\(.*\)'$/\1/p" "$1/nextflow.config"
}

# install_launchers ROOT DESTINATION
install_launchers() {
    mkdir -p "$2"
    (cd "$1" && cp --parents LICENSE bin/{dsvd,dsvd-ranks} bin/lib/{java.sh,build.sh,jvm.options,commands,environment,usage} "$2")
}

# install_step ROOT DESTINATION STEP
install_step() {
    mkdir -p "$2"
    (cd "$1" && cp -r --parents "java/steps/$3/target/"{"dsvd-$3.jar",lib} "$2")
}
