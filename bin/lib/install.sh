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

# python_with_pip ROOT: prints its name. Debian's Python has pip only in a virtual environment.
python_with_pip() {
    local python check='import pip, tomllib'
    for python in python3 "$1/.build/pip/bin/python"; do
        if "$python" -c "$check" 2>/dev/null; then echo "$python" && return; fi
    done
    if ! python3 -m venv --clear "$1/.build/pip" >&2 || ! "$python" -c "$check" 2>/dev/null; then
        echo 'dsvd: this needs Python 3.11 or later with pip or its venv module (Debian: python3-venv).' >&2
        exit 4
    fi
    echo "$python"
}

# finish_libraries ROOT DESTINATION MACHINE: fits the installed steps to a processor, and adds the licences of their
# libraries. If ROOT is a release, its steps are fitted already.
finish_libraries() {
    if [[ ! -f $1/python/libraries.py ]]; then
        cp -r "$1/licences" "$2"
        return
    fi
    local python cuda lender draft
    python=$(python_with_pip "$1")
    # The package that lends NVIDIA's licence to the wheel.
    cuda=$(grep -o 'nvidia-cuda-runtime[^;]*' "$1/pyproject.toml")
    lender=$1/.build/libraries/$cuda
    if [[ ! -d $lender ]]; then
        mkdir -p "${lender%/*}"
        draft=$(mktemp -d "$lender.XXXXXX")
        PIP_ROOT_USER_ACTION=ignore "$python" -m pip install -q --disable-pip-version-check --no-deps --only-binary :all: \
            --platform manylinux2014_x86_64 --target "$draft" "$cuda" >&2
        # Another build may have come first.
        mv -T "$draft" "$lender" 2>/dev/null || rm -rf "$draft"
    fi
    PYTHONPATH=$lender "$python" "$1/python/libraries.py" "$2" "$3"
}
