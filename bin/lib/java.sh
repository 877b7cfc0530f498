# shellcheck shell=bash
# Finds the JDK and prepares its environment. Sourced on every start of a step, so the usual path starts no process.

# Succeeds when the folder holds Java 25 or later.
is_java_25() {
    local line
    [[ -x $1/bin/java && -r $1/release ]] || return 1
    while IFS= read -r line; do
        if [[ $line =~ ^JAVA_VERSION=\"([0-9]+) ]]; then
            ((BASH_REMATCH[1] >= 25))
            return
        fi
    done <"$1/release"
    return 1
}

# Exports JAVA_HOME. The default java is often older, with 25 installed beside it.
find_java() {
    local home
    for home in "${JAVA_HOME:-}" /usr/lib/jvm/*25* /usr/java/*25* /opt/java/* /opt/*jdk* \
        "${HOME:-}"/.sdkman/candidates/java/* "${HOME:-}"/.jdks/* \
        /Library/Java/JavaVirtualMachines/*/Contents/Home /usr/lib/jvm/*; do
        if is_java_25 "$home"; then
            export JAVA_HOME=$home
            return
        fi
    done
    if home=$(command -v java) && home=$(readlink -f "$home") && is_java_25 "${home%/bin/java}"; then
        export JAVA_HOME=${home%/bin/java}
        return
    fi
    echo "dsvd: JDK 25 was not found. Install it (for example Temurin 25), or set JAVA_HOME to its folder." >&2
    exit 4
}

# The JVM decodes arguments and file names by the locale: under C, or one that is not installed, only ASCII survives.
use_utf8_locale() {
    case ${LC_ALL:-${LC_CTYPE:-${LANG:-C}}} in
    C | POSIX) export LC_ALL=C.UTF-8 ;;
    *[Uu][Tt][Ff]*8*) if [[ -d /usr/lib/locale/C.utf8 || -d /usr/lib/locale/C.UTF-8 ]]; then export LC_ALL=C.UTF-8; fi ;;
    esac
}
