# shellcheck shell=bash
# Runs Maven when what it builds is older than its sources.

# with_build_lock ROOT COMMAND...: ranks and parallel tasks start together; one builds while the others wait.
with_build_lock() {
    local root=$1
    shift
    if ! mkdir -p "$root/.build" 2>/dev/null || [[ ! -w $root/.build ]]; then
        echo "dsvd: $root needs a build but is read-only. Run bin/dsvd build as its owner." >&2
        exit 4
    fi
    {
        if command -v flock >/dev/null; then flock 9; fi
        "$@" 9>&-
    } 9>"$root/.build/lock"
}

# run_maven FOLDER ARGUMENT...: quiet unless it fails, and never on standard output, which belongs to the step.
run_maven() {
    local folder=$1 output
    shift
    if ! command -v mvn >/dev/null; then
        echo "dsvd: Maven is needed to build from source and mvn is not on the PATH. Install Maven 3.8 or later." >&2
        exit 4
    fi
    if ! output=$(cd "$folder" && mvn -B -q "$@" 2>&1 </dev/null); then
        printf '%s\ndsvd: the build in %s failed.\n' "$output" "$folder" >&2
        exit 1
    fi
}

# jars_are_stale ROOT. A release or an image has no sources and is never stale.
jars_are_stale() {
    local java=$1/java stamp=$1/java/steps/svd/target/built
    [[ -f $java/pom.xml && -z ${DSVD_NO_BUILD:-} ]] || return 1
    [[ -f $stamp ]] || return 0
    # Folders count too: deleting a source file changes only its folder.
    [[ -n $(find "$java"/{.,*,steps/*}/pom.xml "$java"/{*,steps/*}/src/main -newer "$stamp" -print -quit 2>/dev/null) ]]
}

# stamp_build ROOT COMMAND...: the stamp bears the time at which the build began, so an edit made during it is not missed.
stamp_build() {
    mkdir -p "$1/.build" && touch "$1/.build/building" && "${@:2}" &&
        mv "$1/.build/building" "$1/java/steps/svd/target/built" || return
    archives_are_current "$1" && return
    archive_classes "$1" prepare partition run run &
    archive_classes "$1" svd svd validate validate || true
    wait $! || true
}

# train COMMAND: a few small runs that load the classes which a command needs for the usual inputs.
train() {
    local sample=$home/test-data/sparse.mtx solve=(--device cpu --threads 2)
    case $1 in
    partition) traced partition "$sample" --out shards ;;
    svd | run)
        traced "$1" "$sample" --k 4 "${solve[@]}" --out first &&
            traced "$1" first/U.npy --k 2 --center "${solve[@]}" --out second &&
            traced "$1" "$home/test-data/cells.h5ad" --normalize total --log1p --top-variable 50 --center --scale --clip 10 --k 2 \
                "${solve[@]}" --out third
        ;;
    validate) traced validate first/U.npy second ;;
    esac
}

traced() {
    DSVD_JAVA_OPTS='-XX:DumpLoadedClassList=loaded' "$home/bin/dsvd" "$@" &&
        # Linking picocli's old class files while the archive is made would keep them out of it.
        grep -Ev '^@.* (picocli|dsvd/steps/cli)/' loaded | sed 's/ id: [0-9]*$//' >>classes
}

# archive_classes ROOT [STEP COMMAND]...: saves the classes that each step loads, parsed and verified, so that later runs
# start sooner. A step runs without its archive too, so a failure here is no error. The wheel takes the list of classes.
archive_classes() (
    home=$1 folder=$1/java/steps/$2/target/training
    shift
    rm -rf "$folder" && mkdir "$folder" && cd "$folder" || exit 0
    export DSVD_NO_BUILD=1
    # A rank that happens to be the one to build trains alone.
    unset "${!SLURM_@}" "${!OMPI_@}" "${!PMI_@}" "${!PMIX_@}" "${!DSVD_RANK@}"
    while (($#)); do
        rm -f classes "$home/java/steps/$1/target/classes".{jsa,list}
        train "$2" && awk '!seen[$0]++' classes >classes.list &&
            DSVD_JAVA_OPTS='-Xshare:dump -XX:SharedClassListFile=classes.list -XX:SharedArchiveFile=classes.jsa' "$home/bin/dsvd" "$2" &&
            mv classes.{list,jsa} "$home/java/steps/$1/target"
        shift 2
    done
    rm -rf "$folder"
) >/dev/null 2>&1 </dev/null

# archive_is_current TARGET. The JVM would refuse a stale archive, but would then go without its own as well.
archive_is_current() {
    local file
    for file in "$1"/dsvd-*.jar "$1"/lib/dsvd-*.jar "$JAVA_HOME/release"; do
        [[ $1/classes.jsa -nt $file ]] || return 1
    done
}

archives_are_current() {
    local step
    for step in prepare svd validate run; do archive_is_current "$1/java/steps/$step/target" || return; done
}

build_jars_if_stale() {
    jars_are_stale "$1" || return 0
    echo "dsvd: building the steps with Maven" >&2
    stamp_build "$1" run_maven "$1/java" -T 2 package -DskipTests
}

# ensure_jars ROOT
ensure_jars() {
    if jars_are_stale "$1"; then with_build_lock "$1" build_jars_if_stale "$1"; fi
}
