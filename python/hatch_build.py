"""Puts the jars and a Java runtime into the wheel. Maven builds the jars first if they are stale."""

import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# Hatch loads this file by its path.
sys.path.insert(0, str(Path(__file__).parent))
import licences  # noqa: E402

# What the jars refer to, but for java.desktop, whose users in them dsvd never reaches. Code pages are in jdk.charsets.
MODULES = "java.logging,java.sql,java.xml,jdk.charsets,jdk.management,jdk.unsupported"
# The oldest glibc that java/pom.xml chooses its native libraries for.
GLIBC_MINOR = 28
# JCuda's bindings of NVIDIA's compilers, which dsvd does not use. One has 9 MB and needs a later glibc.
UNUSED_NATIVES = re.compile("JNvPTXCompiler|JNvrtc")
# It holds the standard texts of licences.
SPDX_LIST = "org.spdx:java-spdx-library:2.0.0"


class BundleHook(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # An editable install starts the steps through its checkout.
        if version == "editable":
            return
        root = Path(self.root)
        run(root / "bin" / "dsvd", "build")
        self.folder = tempfile.TemporaryDirectory(prefix="dsvd-wheel-")
        bundle = Path(self.folder.name)
        copy_steps(root, bundle)
        link_runtime(root, bundle)
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{platform_tag(bundle)}"
        add_licences(root, bundle)
        build_data["force_include"][str(bundle)] = "dsvd/_bundle"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if version != "editable":
            self.folder.cleanup()


def run(*words: str | Path) -> str:
    done = subprocess.run(words, stdout=subprocess.PIPE, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}dsvd: the wheel cannot be built, since {Path(words[0]).name} {words[1]} failed.")
    return done.stdout.strip()


def copy_steps(root: Path, bundle: Path) -> None:
    target, dependencies = licences.TARGET, licences.dependencies()
    shutil.copytree(target / "lib", bundle / "lib")
    for jar in (bundle / "lib").glob("*.jar"):
        # Maven leaves the jars of earlier builds where they are.
        stale = jar.name not in dependencies and not jar.name.startswith("dsvd-")
        if stale or ("-natives-" in jar.name and not jar.stem.endswith(f"{sys.platform}-{platform.machine()}")):
            jar.unlink()
    shutil.copy(target / "dsvd-run.jar", bundle / "lib")
    for jar in (bundle / "lib").glob("jcuda-natives*.jar"):
        with zipfile.ZipFile(target / "lib" / jar.name) as whole, zipfile.ZipFile(jar, "w") as part:
            for entry in whole.infolist():
                if not UNUSED_NATIVES.search(entry.filename):
                    part.writestr(entry, whole.read(entry))
    for name in ("commands", "environment", "jvm.options", "usage"):
        shutil.copy(root / "bin" / "lib" / name, bundle)
    # A build whose training runs failed has no list, and its steps only start more slowly.
    if (target / "classes.list").exists():
        shutil.copy(target / "classes.list", bundle)


def add_licences(root: Path, bundle: Path) -> None:
    maven = 'source "$0/java.sh"; source "$0/build.sh"; find_java; run_maven "$@"'
    with tempfile.TemporaryDirectory() as folder:
        copy = ("-N", "dependency:copy", f"-Dartifact={SPDX_LIST}", f"-DoutputDirectory={folder}")
        run("bash", "-c", maven, root / "bin" / "lib", root / "java", *copy)
        try:
            licences.write_texts(bundle / "lib", bundle / "licences", next(Path(folder).iterdir()))
        except licences.Unlicensed as error:
            sys.exit(f"dsvd: the wheel cannot be built: {error}")
    if not (bundle / "runtime" / "legal" / "java.base").is_dir():
        sys.exit("dsvd: the wheel cannot be built: this JDK gives its runtime no licence.")


def link_runtime(root: Path, bundle: Path) -> None:
    jdk = Path(run("bash", "-c", 'source "$0"; find_java; echo "$JAVA_HOME"', root / "bin" / "lib" / "java.sh"))
    runtime = bundle / "runtime"
    lean = ("--no-header-files", "--no-man-pages", "--strip-java-debug-attributes")
    run(jdk / "bin" / "jlink", "--add-modules", MODULES, *lean, "--output", runtime)
    if (jdk / "NOTICE").exists():
        shutil.copy(jdk / "NOTICE", runtime / "legal")
    # The archive of the JDK's own classes survives installing. With no class path, the other classes are left out.
    classes = [f"-XX:SharedClassListFile={file}" for file in bundle.glob("classes.list")]
    run(runtime / "bin" / "java", f"@{bundle / 'jvm.options'}", "-Xshare:dump", *classes)


def platform_tag(bundle: Path) -> str:
    if sys.platform == "darwin":
        return f"macosx_{platform.mac_ver()[0].partition('.')[0]}_0_{platform.machine()}"
    if platform.libc_ver()[0] != "glibc":
        return re.sub("[-.]", "_", sysconfig.get_platform())
    # A distribution's own JDK may need a much later glibc than Temurin does.
    programs = [*bundle.rglob("*.so*"), bundle / "runtime" / "bin" / "java"]
    needed = [int(minor) for file in programs for minor in re.findall(rb"GLIBC_2\.(\d+)", file.read_bytes())]
    return f"manylinux_2_{max(GLIBC_MINOR, *needed)}_{platform.machine()}"
