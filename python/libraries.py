"""Makes copies of the steps' libraries fit to be shipped: those of one processor alone, with their licences.

    python3 python/libraries.py TREE MACHINE

does so for the steps that bin/lib/install.sh has copied to TREE.
"""

import os
import platform
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterable
from fnmatch import fnmatch
from pathlib import Path
from xml.etree import ElementTree

import licences

ROOT = Path(__file__).resolve().parent.parent
KEPT = ROOT / ".build" / "libraries"
# It holds the standard texts of licences.
SPDX_LIST = "org.spdx:java-spdx-library:2.0.0"
ARM_COMPILER = "aarch64-linux-gnu-gcc"
KERNELS = "dsvd-kernels.jar"


def run(*words: str | Path, **variables: str) -> str:
    done = subprocess.run(words, stdout=subprocess.PIPE, text=True, env=os.environ | variables)
    if done.returncode:
        sys.exit(f"{done.stdout}dsvd: {Path(words[0]).name} {words[1]} failed.")
    return done.stdout.strip()


def fetched(artifact: str) -> Path:
    """A jar by its Maven coordinates. It is kept, since Maven takes seconds to start."""
    jar = KEPT / f"{artifact.replace(':', '_')}.jar"
    if not jar.exists():
        KEPT.mkdir(parents=True, exist_ok=True)
        maven = 'source "$0/java.sh"; source "$0/build.sh"; find_java; run_maven "$@"'
        with tempfile.TemporaryDirectory(dir=KEPT) as folder:
            copy = ("-N", "dependency:copy", f"-Dartifact={artifact}", f"-DoutputDirectory={folder}")
            run("bash", "-c", maven, ROOT / "bin" / "lib", ROOT / "java", *copy)
            next(Path(folder).iterdir()).replace(jar)
    return jar


def fit(lib: Path, machine: str) -> None:
    """`machine` is the one that built `lib`, or aarch64."""
    dependencies = licences.dependencies()
    for jar in lib.glob("*.jar"):
        # Maven leaves the jars of earlier builds where they are.
        stale = jar.name not in dependencies and not jar.name.startswith("dsvd-")
        if stale or ("-natives-" in jar.name and not jar.stem.endswith(f"{sys.platform}-{machine}")):
            jar.unlink()
    if machine != platform.machine():
        if (lib / "native").is_dir():
            put_arm_openblas(lib / "native")
        if (lib / KERNELS).exists():
            put_arm_kernels(lib / KERNELS)


def put_arm_openblas(folder: Path) -> None:
    """Takes the files that the execution `openblas` of java/pom.xml takes on Arm."""
    version = ElementTree.parse(ROOT / "java" / "pom.xml").findtext("{*}properties/{*}openblas.version")
    shutil.rmtree(folder)
    folder.mkdir()
    with zipfile.ZipFile(fetched(f"org.bytedeco:openblas:{version}:jar:linux-arm64")) as jar:
        for path in map(Path, jar.namelist()):
            if fnmatch(path.name, "*.so.*") and not path.name.startswith(("libjni", "libgcc_s")):
                (folder / path.name).write_bytes(jar.read(str(path)))


def put_arm_kernels(jar: Path) -> None:
    name = "linux-aarch64/libdsvd.so"
    run(ROOT / "java" / "kernels" / "src" / "main" / "c" / "build", KEPT, CC=ARM_COMPILER)
    with zipfile.ZipFile(jar) as built:
        entries = {entry: built.read(entry) for entry in built.infolist() if "/linux-" not in entry.filename}
    entries[zipfile.ZipInfo(f"dsvd/kernels/{name}")] = (KEPT / name).read_bytes()
    with zipfile.ZipFile(jar, "w") as ported:
        for entry, content in entries.items():
            ported.writestr(entry, content, zipfile.ZIP_DEFLATED)


def kernel_libraries(lib: Path) -> list[bytes]:
    """None after a build without a C compiler."""
    with zipfile.ZipFile(lib / KERNELS) as jar:
        return [jar.read(name) for name in jar.namelist() if name.endswith(".so")]


def add_licences(libs: Iterable[Path], folder: Path) -> None:
    try:
        for lib in libs:
            licences.write_texts(lib, folder, fetched(SPDX_LIST))
    except licences.Unlicensed as error:
        sys.exit(f"dsvd: {error}")


if __name__ == "__main__":
    tree = Path(sys.argv[1])
    folders = sorted(tree.glob("java/steps/*/target/lib"))
    for each in folders:
        fit(each, sys.argv[2])
    add_licences(folders, tree / "licences")
    shutil.copy(licences.PAGE, tree / "licences")
