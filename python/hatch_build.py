"""Puts the jars and a Java runtime into the wheel. Maven builds the jars first if they are stale.

With DSVD_ARM_JAVA, the folder of a Java for Linux on aarch64, another processor builds the wheel for that one.
"""

import os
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
import libraries  # noqa: E402
import licences  # noqa: E402
from libraries import run  # noqa: E402

# What the jars refer to, but for java.desktop, whose users in them dsvd never reaches. Code pages are in jdk.charsets.
MODULES = "java.logging,java.sql,java.xml,jdk.charsets,jdk.management,jdk.unsupported"
# The oldest glibc that java/pom.xml chooses its native libraries for.
GLIBC_MINOR = 28
# JCuda's bindings of NVIDIA's compilers, which dsvd does not use. One has 9 MB and needs a later glibc.
UNUSED_NATIVES = re.compile("JNvPTXCompiler|JNvrtc")
# Where Debian's cross compiler has the C library of aarch64.
ARM_SYSTEM = "/usr/aarch64-linux-gnu"


class BundleHook(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # An editable install starts the steps through its checkout.
        if version == "editable":
            return
        root = Path(self.root)
        if subprocess.run([root / "bin" / "dsvd", "build"]).returncode:
            sys.exit("dsvd: the wheel cannot be built, since dsvd build failed.")
        self.folder = tempfile.TemporaryDirectory(prefix="dsvd-wheel-")
        bundle = Path(self.folder.name)
        arm_java = os.environ.get("DSVD_ARM_JAVA")
        machine = "aarch64" if arm_java else platform.machine()
        copy_steps(root, bundle, machine)
        if arm_java:
            add_arm_runtime(Path(arm_java), bundle)
        else:
            link_runtime(own_jdk(root), bundle)
        if not (bundle / "runtime" / "legal" / "java.base").is_dir():
            sys.exit("dsvd: the wheel cannot be built: this JDK gives its runtime no licence.")
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{platform_tag(bundle, machine)}"
        libraries.add_licences([bundle / "lib"], bundle / "licences")
        build_data["force_include"][str(bundle)] = "dsvd/_bundle"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if version != "editable":
            self.folder.cleanup()


def copy_steps(root: Path, bundle: Path, machine: str) -> None:
    target = licences.TARGET
    shutil.copytree(target / "lib", bundle / "lib")
    libraries.fit(bundle / "lib", machine)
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


def own_jdk(root: Path) -> Path:
    return Path(run("bash", "-c", 'source "$0"; find_java; echo "$JAVA_HOME"', root / "bin" / "lib" / "java.sh"))


def add_arm_runtime(java: Path, bundle: Path) -> None:
    """A JDK's own jlink cuts it, since jlink takes no other JDK's modules unless that comes with JMOD files."""
    if (java / "bin" / "jlink").exists():
        link_runtime(java, bundle, ("qemu-aarch64", "-L", os.environ.get("QEMU_LD_PREFIX", ARM_SYSTEM)))
        return
    # Only the rarer values of --encoding need jdk.charsets.
    held = {"jdk.charsets", *re.split(r'["\s]', (java / "release").read_text())}
    if absent := set(MODULES.split(",")) - held:
        sys.exit(f"dsvd: the wheel cannot be built: {java} has no jlink, and lacks {', '.join(sorted(absent))}.")
    shutil.copytree(java, bundle / "runtime")


def link_runtime(jdk: Path, bundle: Path, emulator: tuple[str, ...] = ()) -> None:
    runtime = bundle / "runtime"
    lean = ("--no-header-files", "--no-man-pages", "--strip-java-debug-attributes")
    run(*emulator, jdk / "bin" / "jlink", "--add-modules", MODULES, *lean, "--output", runtime)
    if (jdk / "NOTICE").exists():
        shutil.copy(jdk / "NOTICE", runtime / "legal")
    # The archive of the JDK's own classes survives installing. With no class path, the other classes are left out.
    classes = [f"-XX:SharedClassListFile={file}" for file in bundle.glob("classes.list")]
    run(*emulator, runtime / "bin" / "java", f"@{bundle / 'jvm.options'}", "-Xshare:dump", *classes)


def platform_tag(bundle: Path, machine: str) -> str:
    if sys.platform == "darwin":
        return f"macosx_{platform.mac_ver()[0].partition('.')[0]}_0_{machine}"
    if platform.libc_ver()[0] != "glibc" and machine == platform.machine():
        return re.sub("[-.]", "_", sysconfig.get_platform())
    # A distribution's own JDK may need a much later glibc than Temurin does.
    programs = [*bundle.rglob("*.so*"), bundle / "runtime" / "bin" / "java"]
    images = [*map(Path.read_bytes, programs), *libraries.kernel_libraries(bundle / "lib")]
    needed = [int(minor) for image in images for minor in re.findall(rb"GLIBC_2\.(\d+)", image)]
    return f"manylinux_2_{max(GLIBC_MINOR, *needed)}_{machine}"
