"""The report of results, as a reader meets it."""

import csv
import json
import re
import shlex
from xml.etree import ElementTree

import numpy as np
import pytest

HOSTILE = ["</script><img src=x onerror=console.error(1)>", "<!--<script>", "{a|b} & \"é\" 'ü'"]
VALUES = ["Spectrum", "Explained variance"]
SCATTERS = ["Rows in two components", "Columns in two components"]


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


def titles(page):
    return page.locator("figure h3").all_inner_texts()


def drawn(chart):
    """The points of each series, as ECharts has them."""
    return chart.locator(".plot").evaluate("p => echarts.getInstanceByDom(p).getOption().series.map(s => s.data)")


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
    assert titles(page) == [*VALUES, *SCATTERS, "Convergence", "Residuals"]
    assert figure(page, "Rows in").locator("svg path").count() > len(np.load(digits / "result/U.npy"))
    assert {f"digit{i}" for i in range(10)} <= set(figure(page, "Rows in").locator("svg text").all_text_contents())
    assert f"Singular value: {np.load(digits / 'result/S.npy')[2]:.6g}" in hover(figure(page, "Spectrum"), 2)
    assert hover(figure(page, "Rows in"), 0).startswith("digit")
    assert (digits / "report.html").stat().st_size < 1_000_000


def test_any_two_components_and_the_largest_loadings(open_report, digits):
    page = open_report(digits / "report.html")
    u, s, v = (np.load(digits / f"result/{name}.npy") for name in "USV")
    rows = figure(page, "Rows in")
    for menu, index in [("Across", 9), ("Up", 2), ("Colour by", 0)]:
        rows.get_by_label(menu, exact=True).select_option(index=index)
    (points,) = drawn(rows)
    np.testing.assert_allclose([point["value"] for point in points], (u * s)[:, [9, 2]], atol=0.0051)

    names = (digits / "digits.csv").read_text().partition("\n")[0].split(",")[1:]
    for loadings, listed in zip(v.T, page.locator(".rankings section").all(), strict=True):
        largest = np.argsort(-abs(loadings))[:10]
        assert listed.locator("span").all_inner_texts() == [names[column] for column in largest]
        assert [*map(float, listed.locator("b").all_inner_texts())] == pytest.approx(loadings[largest], rel=0.005)


def test_colours_by_any_label(open_report, dsvd, tmp_path):
    rows = [f"r{i},kind{min(i, 44)},{'NA' if i == 1 else i / 2},{i % 12},{i * i % 7},{i}" for i in range(90)]
    (tmp_path / "a.csv").write_text("\n".join(["id,kind,age,cluster,x,y", *rows]))
    dsvd(
        "svd",
        "a.csv",
        "--label-columns",
        "id,kind,age,cluster",
        "--k",
        2,
        "--method",
        "gram",
        "--out",
        "a",
        cwd=tmp_path,
    )
    dsvd("report", "a", "--out", "report.html", cwd=tmp_path)
    page = open_report(tmp_path / "report.html")
    assert "Convergence" not in titles(page)
    chart = figure(page, "Rows in")
    assert [len(series) for series in drawn(chart)] == [8] * 6 + [7] * 6
    chart.get_by_label("Colour by").select_option("kind")
    assert [len(series) for series in drawn(chart)] == [1] * 39 + [46, 5]
    assert {"kind44", "(5 more)"} <= set(chart.locator("svg text").all_text_contents())
    chart.get_by_label("Colour by").select_option("age")
    colours = [point["itemStyle"]["color"] for point in drawn(chart)[0]]
    assert (colours[0], colours[1], colours[-1]) == ("rgba(68,1,84,1)", "#b9bfc8", "rgba(232,207,26,1)")
    assert "44.5" in chart.locator("svg text").all_text_contents()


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


def test_a_phone_shows_every_check_and_where_a_box_holds_more(open_report, digits):
    page = open_report(digits / "report.html")
    page.set_viewport_size({"width": 390, "height": 800})
    checks = page.locator(".card", has_text="missed value").last
    assert checks.evaluate("box => box.scrollHeight <= box.clientHeight && box.scrollWidth <= box.clientWidth")
    assert checks.locator("td").last.evaluate("cell => cell.getBoundingClientRect().right") <= 390
    page.locator(".rankings + .more", has_text="More below").wait_for()
    page.locator(".scroll:has(table) + .more", has_text="More to the right").wait_for()
    page.locator(".rankings").evaluate("box => box.scrollTo(0, box.scrollHeight)")
    page.locator(".rankings + .more:empty").wait_for()


def test_a_run_on_the_cpu_has_nothing_on_a_device(open_report, digits):
    plan = open_report(digits / "report.html").locator("dl div", has_text="Memory plan").inner_text()
    assert "basis: memory" in plan and "device" not in plan


def test_its_commands_suit_any_machine_and_with_the_resources_give_the_same_bits(open_report, dsvd, digits, tmp_path):
    (tmp_path / "digits.csv").symlink_to(digits / "digits.csv")
    page = open_report(digits / "report.html")
    commands = page.locator("pre").inner_text()
    resources = re.search(r"had (--ranks 1 --threads \d+ --memory \w+)\.", page.locator("pre + p").inner_text())[1]
    assert not re.search("--(ranks|threads|memory)", commands)
    for line in f"{commands} {resources}".splitlines():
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
    assert set(page.locator(".rankings span").all_inner_texts()) == set(HOSTILE)
    with page.expect_download() as download:
        figure(page, "Rows in").get_by_role("button", name="SVG").click()
    assert set(HOSTILE) <= set(ElementTree.parse(download.value.path()).getroot().itertext())


def test_compares_results_of_any_magnitude(open_report, dsvd, digits, tmp_path):
    results = [digits / "result"]
    for name, spectrum, k in [("tiny", "3e-200,2e-200,1e-205", 3), ("huge", "1e200", 1), ("zero", "0", 2)]:
        results.append(tmp_path / name)
        dsvd(*f"generate --kind planted --rows 9 --cols 5 --spectrum {spectrum} --out shards".split(), cwd=tmp_path)
        dsvd("svd", "shards", "--k", k, "--out", name, cwd=tmp_path)
    dsvd("report", *results, "--out", tmp_path / "report.html")
    page = open_report(tmp_path / "report.html")
    assert page.locator("table").first.locator("tbody tr").count() == 4
    usual = [*VALUES, *SCATTERS]
    single = ["Rows in the component", "Columns in the component"]
    assert titles(page) == ["Spectrum", "Convergence", *usual, "Convergence", "Residuals", *usual, "Residuals", *single]
    tiny = figure(page, "Spectrum").nth(2)
    assert json.loads(tiny.locator("script").text_content())["y"]["scale"] == "LOG"
    assert "1e-200" in tiny.locator("svg text").all_text_contents()
    assert "Singular value: 2e-200" in hover(tiny, 1)
