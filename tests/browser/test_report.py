"""The report of results, as a reader meets it."""

import csv
import json
import shlex

import numpy as np
import pytest

HOSTILE = ["</script><img src=x onerror=console.error(1)>", "<!--<script>", "{a|b} & \"é\" 'ü'"]


@pytest.fixture(scope="module")
def digits(dsvd, root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("digits")
    (folder / "digits.csv").symlink_to(root / "test-data/digits.csv")
    dsvd("partition", "digits.csv", "--out", "my shards", cwd=folder)
    dsvd("svd", "my shards", "--k", 10, "--center", "--method", "lanczos", "--out", "result", cwd=folder)
    dsvd("validate", "my shards", "result", cwd=folder)
    dsvd("report", "result", "--out", "report.html", cwd=folder)
    return folder


def figure(page, title):
    return page.locator("figure", has=page.get_by_role("heading", name=title))


def hover(chart, index):
    """Moves the mouse to a point of the first series, and returns the tooltip."""
    plot = chart.locator(".plot")
    x, y = plot.evaluate(
        """(plot, index) => {
            const drawn = echarts.getInstanceByDom(plot);
            return drawn.convertToPixel({ seriesIndex: 0 }, drawn.getOption().series[0].data[index].value);
        }""",
        index,
    )
    plot.hover(position={"x": x, "y": y})
    return plot.locator("div:has(> b)").inner_text()


def test_draws_a_real_result(open_report, digits):
    page = open_report(digits / "report.html")
    assert page.locator(".notice strong").all_inner_texts() == ["Converged and validated"]
    assert page.locator("figure").count() == 6
    assert figure(page, "Rows in").locator("svg path").count() > len(np.load(digits / "result/U.npy"))
    assert {f"digit{i}" for i in range(10)} <= set(figure(page, "Rows in").locator("svg text").all_text_contents())
    assert f"Singular value: {np.load(digits / 'result/S.npy')[2]:.6g}" in hover(figure(page, "Spectrum"), 2)
    assert hover(figure(page, "Rows in"), 0).startswith("digit")
    assert (digits / "report.html").stat().st_size < 1_000_000


def test_saves_figures(open_report, digits):
    page = open_report(digits / "report.html")
    for name, start in [("SVG", b"<svg"), ("PNG", b"\x89PNG")]:
        with page.expect_download() as download:
            figure(page, "Spectrum").get_by_role("button", name=name).click()
        assert download.value.suggested_filename == f"spectrum.{name.lower()}"
        saved = download.value.path().read_bytes()
        assert saved.startswith(start)
        assert len(saved) > 3000


def test_sorts_tables_and_fits_a_phone(open_report, digits):
    page = open_report(digits / "report.html")
    page.get_by_role("button", name="Singular value").click()
    assert page.locator("table").last.locator("td:first-child").all_inner_texts() == [*map(str, range(10, 0, -1))]
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 390")


def test_its_commands_reproduce_the_run(open_report, dsvd, digits, tmp_path):
    (tmp_path / "digits.csv").symlink_to(digits / "digits.csv")
    for line in open_report(digits / "report.html").locator("pre").inner_text().splitlines():
        dsvd(*shlex.split(line)[1:], cwd=tmp_path)
    assert (tmp_path / "result/U.npy").read_bytes() == (digits / "result/U.npy").read_bytes()


def test_labels_stay_text(open_report, dsvd, tmp_path):
    source = tmp_path / "<img src=y>.csv"
    with source.open("w", newline="") as file:
        rows = [[HOSTILE[i % 3], i * i, 7 - i, i % 2] for i in range(6)]
        csv.writer(file).writerows([["<b>name", *HOSTILE], *rows])
    dsvd("svd", source, "--k", 2, "--out", tmp_path / "result")
    dsvd("report", tmp_path / "result", "--out", tmp_path / "report.html")
    page = open_report(tmp_path / "report.html")
    assert page.locator("h1").inner_text() == source.name
    assert hover(figure(page, "Columns in"), 0).splitlines()[0] == HOSTILE[0]
    assert page.locator("img").count() == 0


def test_compares_results_of_any_magnitude(open_report, dsvd, digits, tmp_path):
    results = [digits / "result"]
    for name, spectrum, k in [("tiny", "3e-200,2e-200,1e-205", 3), ("huge", "1e200", 1), ("zero", "0", 2)]:
        results.append(tmp_path / name)
        dsvd(*f"generate --kind planted --rows 9 --cols 5 --spectrum {spectrum} --out shards".split(), cwd=tmp_path)
        dsvd("svd", "shards", "--k", k, "--out", name, cwd=tmp_path)
    dsvd("report", *results, "--out", tmp_path / "report.html")
    page = open_report(tmp_path / "report.html")
    assert page.locator("table").first.locator("tbody tr").count() == 4
    assert page.locator("figure").count() == 2 + 4 * 6
    tiny = figure(page, "Spectrum").nth(2)
    assert json.loads(tiny.locator("script").text_content())["y"]["scale"] == "LOG"
    assert "1e-200" in tiny.locator("svg text").all_text_contents()
    assert "Singular value: 2e-200" in hover(tiny, 1)
