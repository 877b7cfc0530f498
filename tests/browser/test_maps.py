"""The figures of each field: maps as pixels, scores in time, and variable genes."""

import json

import numpy as np
import pytest
from scipy.io import netcdf_file

PIXELS = """async (image, places) => {
    const bitmap = Object.assign(new Image(), { src: image.href.baseVal });
    await bitmap.decode();
    const context = new OffscreenCanvas(bitmap.width, bitmap.height).getContext("2d", { willReadFrequently: true });
    context.drawImage(bitmap, 0, 0);
    const pixel = ([x, y]) => context.getImageData(x * bitmap.width, y * bitmap.height, 1, 1).data;
    return places.map((place) => [...pixel(place).slice(0, 3)]);
}"""
RED, BLUE, WHITE, GREY = [168, 24, 43], [27, 79, 156], [253, 253, 251], [185, 191, 200]


def test_north_is_up_on_a_large_grid_with_levels_and_longitude_first(open_report, dsvd, tmp_path):
    axes = {"time": [0, 1], "level": [850, 500], "lon": np.arange(0.5, 360), "lat": np.arange(89.5, -90, -1)}
    # At the second level the north-west is 2, the south-east is -1 and -2, and the south-west is land.
    field = np.zeros((2, 360, 180))
    field[1, :180, :90], field[1, 180:, 90:], field[1, 270:, 90:], field[:, :180, 90:] = 2, -1, -2, np.nan
    with netcdf_file(tmp_path / "field.nc", "w") as file:
        for name, values in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "d", [name])[:] = values
        file.createVariable("t", "d", list(axes))[:] = [field, -field]
    dsvd("svd", "field.nc", "--missing", "drop-columns", "--center", "--k", 1, "--out", "result", cwd=tmp_path)
    dsvd("report", "result", "--out", "report.html", cwd=tmp_path)
    page = open_report(tmp_path / "report.html")

    dropped, centred = page.locator(".steps li").all_inner_texts()
    assert "dropped: 32,400" in dropped and "mean is subtracted" in centred
    assert page.locator(".steps p").inner_text() == "The input is 2 × 129,600, and these steps leave 2 × 97,200."

    mode = page.locator("figure", has=page.get_by_role("heading", name="Mode 1"))
    assert "At level 500" in mode.inner_text() and "blocks of 2 × 2" in mode.inner_text()
    truth = np.load(tmp_path / "result/modes.npy")[0, 1]
    north, south = (RED, BLUE) if truth[0, 0] > 0 else (BLUE, RED)
    image = mode.locator("svg image")
    assert image.evaluate(PIXELS, [[0.1, 0.1], [0.9, 0.1], [0.1, 0.9], [0.9, 0.9]]) == [north, WHITE, GREY, south]

    image.scroll_into_view_if_needed()
    box = image.bounding_box()
    page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 0.75 * box["height"])
    _, lat, _, lon, value = (word.strip(",:") for word in mode.locator("output").inner_text().split())
    assert (float(lat), float(lon)) == pytest.approx((-45, 216), abs=2)
    assert float(value) == pytest.approx(truth[216, 135], rel=1e-3)


def drawn(page, heading):
    """The points of each series of a chart."""
    plot = page.locator("figure", has=page.get_by_role("heading", name=heading)).locator(".plot")
    return plot.evaluate("plot => echarts.getInstanceByDom(plot).getOption().series.map(s => s.data.map(d => d.point))")


def test_a_region_is_cropped_and_its_scores_are_lines_in_time(open_report, dsvd, root, tmp_path):
    options = "--select lat=-30:60,lon=300:60 --missing drop-columns --anomalies month --k 2"
    dsvd("run", root / "test-data/years", *options.split(), "--out", tmp_path / "r")
    page = open_report(tmp_path / "r/report.html")

    (line,) = drawn(page, "Component 2")
    assert [line[0]["label"], line[-1]["label"]] == ["2001-01-01", "2006-12-01"]
    np.testing.assert_allclose([point["x"] for point in line], 2001 + np.arange(72) / 12, atol=0.01)
    scores = np.load(tmp_path / "r/U.npy") * np.load(tmp_path / "r/S.npy")
    np.testing.assert_allclose([point["y"] for point in line], scores[:, 1], rtol=1e-4)
    mode = page.locator("figure", has=page.get_by_role("heading", name="Mode 1"))
    axes = json.loads(mode.locator("script").text_content())
    assert (axes["x"]["edges"], axes["y"]["edges"]) == ([*range(-75, 76, 30)], [*range(-30, 71, 20)])


def test_the_filters_and_the_variable_genes_are_shown(open_report, dsvd, root, tmp_path):
    options = "--join inner --min-genes 35 --normalize total --log1p --top-variable 40 --batch file --center --k 2"
    dsvd("run", root / "test-data/samples", *options.split(), "--out", tmp_path / "r")
    page = open_report(tmp_path / "r/report.html")

    removed = (~np.load(tmp_path / "r/kept-rows.npy")).sum()
    assert page.locator(".steps li").first.inner_text() == f"--min-genes 35 removes {removed} of the rows."
    chosen, _ = drawn(page, "Variable genes")
    statistics = np.load(tmp_path / "r/variable-statistics.npy")[np.load(tmp_path / "r/kept-columns.npy")]
    np.testing.assert_allclose([[gene["x"], gene["y"]] for gene in chosen], statistics[:, [0, 2]], rtol=1e-3)
