"""The licences of the steps' libraries, from their POMs and jars. Run this file to write THIRD-PARTY.md again."""

import json
import re
import subprocess
import tomllib
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from fnmatch import fnmatch
from importlib import metadata
from pathlib import Path
from xml.etree import ElementTree

HERE = Path(__file__).resolve().parent
PAGE = HERE / "THIRD-PARTY.md"
MARK = "<!-- From here on written by python/licences.py. -->\n"
# The run step has all the others among its libraries.
TARGET = HERE.parent / "java" / "steps" / "run" / "target"
KNOWN = tomllib.loads((HERE / "licences.toml").read_text())
NOTICE = re.compile(r"(?i).*(licen[cs]e|notice|copying)[\w-]*(\.txt|\.md)?")


class Unlicensed(Exception):
    """A file may not be shipped, since its licence is not known in full."""


@dataclass
class Credit:
    """One piece of software in the files that match `files`. `notices` are the texts that its jar holds."""

    files: str
    name: str
    licences: list[str]
    holder: str = ""
    notices: dict[str, bytes] = field(default_factory=dict)


def dependencies() -> dict[str, Path]:
    """Other people's jars in Maven's repository, by their names in lib."""
    jars = map(Path, (TARGET / "runtime-classpath").read_text().split(":"))
    return {jar.name.replace(f"-{jar.parent.name}", ""): jar for jar in jars if not jar.name.startswith("dsvd-")}


def lineage(pom: Path) -> Iterator[ElementTree.Element]:
    """A POM in a Maven repository, and then its parents."""
    project = ElementTree.parse(pom).getroot()
    yield project
    if project.find("{*}parent") is not None:
        group, artifact, version = (
            project.findtext(f"{{*}}parent/{{*}}{key}", "") for key in ("groupId", "artifactId", "version")
        )
        repository = pom.parents[3 + project.findtext("{*}groupId", group).count(".")]
        yield from lineage(repository.joinpath(*group.split("."), artifact, version, f"{artifact}-{version}.pom"))


def identifier(name: str, file: str) -> str:
    for spdx, pattern in KNOWN["names"].items():
        if re.search(pattern, name):
            return str(spdx)
    raise Unlicensed(f'{file} is under "{name}", which is not among the names in python/licences.toml.')


def credit_of(file: str, jar: Path) -> Credit:
    artifact, version = jar.parts[-3:-1]
    poms = list(lineage(jar.with_name(f"{artifact}-{version}.pom")))
    group = next(filter(None, (pom.findtext("{*}groupId") for pom in poms)))
    names = next(filter(None, (pom.findall("{*}licenses/{*}license/{*}name") for pom in poms)), None)
    if not names:
        raise Unlicensed(f"{file} has no licence in its POM.")
    licences = [identifier(name.text or "", file) for name in names]
    with zipfile.ZipFile(jar) as content:
        notices = {Path(name).name: content.read(name) for name in content.namelist() if NOTICE.fullmatch(name)}
    holder = next((line for files, line in KNOWN["holders"].items() if fnmatch(file, files)), "")
    if re.search("BSD|MIT(?!-0)", " ".join(licences)) and not (holder or notices):
        raise Unlicensed(f"{file} holds no copyright notice. Add that of its sources to python/licences.toml.")
    return Credit(file, f"{group}:{artifact}:{version}", licences, holder, notices)


def all_credits() -> list[Credit]:
    credits = [credit_of(*item) for item in dependencies().items()] + [Credit(**part) for part in KNOWN["parts"]]
    return sorted(credits, key=lambda credit: credit.files.lower())


def page() -> str:
    rows = (
        f"| `{credit.files}` | {credit.name} | {', '.join(credit.licences)} | {', '.join(sorted(credit.notices))} |\n"
        for credit in all_credits()
    )
    heading = "\n| File in `lib` | Software | Licences | Its own texts |\n|---|---|---|---|\n"
    return PAGE.read_text().partition(MARK)[0] + MARK + heading + "".join(rows).replace("|  |", "| |")


def standard_text(licence: str, spdx: zipfile.ZipFile) -> str:
    if licence == "LicenseRef-NVIDIA-CUDA":
        (file,) = (file for file in metadata.files("nvidia-cuda-runtime-cu12") or () if file.name == "License.txt")
        return file.read_text()
    entry = json.loads(spdx.read(f"resources/stdlicenses/{licence}.json"))
    text = str(entry.get("licenseText") or entry["licenseExceptionText"])
    # These begin with a place for the notice, which each holder's own replaces.
    return re.sub(r"(?m)^Copyright.*\n\s*", "", text, count=1) if re.search("BSD|MIT", licence) else text


def write_texts(lib: Path, folder: Path, spdx_list: Path) -> None:
    """Writes the texts of every file in `lib`. `spdx_list` is the jar of SPDX's Java library."""
    credits = all_credits()
    texts: dict[str, bytes] = {}
    with zipfile.ZipFile(spdx_list) as spdx:
        for file in sorted(path.relative_to(lib).as_posix() for path in lib.rglob("*") if path.is_file()):
            own = [credit for credit in credits if fnmatch(file, credit.files)]
            if not own and not file.startswith("dsvd-"):
                raise Unlicensed(f"{file} has no licence. Add it to the parts in python/licences.toml.")
            for credit in own:
                texts |= {f"{file}/{name}": text for name, text in credit.notices.items()}
                for licence in credit.licences:
                    text = f"{credit.holder}\n\n{standard_text(licence, spdx)}".lstrip().encode()
                    if credit.holder:
                        texts[f"{file}/{credit.name.replace(':', '_')}.{licence}.txt"] = text
                    else:
                        texts[f"{licence}.txt"] = text
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text)


if __name__ == "__main__":
    subprocess.run([HERE.parent / "bin" / "dsvd", "build"], check=True)
    PAGE.write_text(page())
