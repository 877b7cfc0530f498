"""No file goes into the wheel without its licence."""

import zipfile

import licences
import pytest

pytestmark = pytest.mark.usefixtures("dsvd")


def test_the_page_is_that_of_the_jars():
    assert licences.PAGE.read_text() == licences.page(), "run python/licences.py"


def test_a_bundled_file_without_a_licence_is_refused(tmp_path):
    (tmp_path / "lib" / "native").mkdir(parents=True)
    (tmp_path / "lib" / "native" / "libnew.so").touch()
    zipfile.ZipFile(tmp_path / "spdx.jar", "w").close()
    with pytest.raises(licences.Unlicensed, match="native/libnew.so has no licence"):
        licences.write_texts(tmp_path / "lib", tmp_path / "texts", tmp_path / "spdx.jar")


@pytest.mark.parametrize(
    ("name", "cause"),
    [(None, "no licence in its POM"), ("Shareware", 'under "Shareware"'), ("MIT", "no copyright notice")],
)
def test_a_jar_with_too_little_of_a_licence_is_refused(tmp_path, name, cause):
    folder = tmp_path / "org" / "example" / "new" / "1"
    folder.mkdir(parents=True)
    listed = f"<licenses><license><name>{name}</name></license></licenses>" if name else ""
    (folder / "new-1.pom").write_text(f"<project><groupId>org.example</groupId>{listed}</project>")
    zipfile.ZipFile(folder / "new-1.jar", "w").close()
    with pytest.raises(licences.Unlicensed, match=cause):
        licences.credit_of("new.jar", folder / "new-1.jar")
