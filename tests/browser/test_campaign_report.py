"""The report of a campaign whose times are chosen, so that every curve is known."""

import pytest
from campaign_records import Records

HOSTILE = "</script><img src=x onerror=console.error(1)>"


def series(page, title):
    """The points of a chart by series, once ECharts is seen to draw as many."""
    figure = page.locator("figure", has=page.get_by_role("heading", name=title, exact=True))
    chart = figure.locator("script").evaluate("script => JSON.parse(script.textContent)")
    drawn = figure.locator(".plot").evaluate(
        "p => echarts.getInstanceByDom(p).getOption().series.map(s => s.data.length)"
    )
    assert drawn == [len(each["points"]) for each in chart["series"]]
    return {each["name"]: each["points"] for each in reversed(chart["series"])}


def along(axis, points):
    return pytest.approx([point[axis] for point in points])


def test_scaling_phases_spread_failures_and_the_table(open_report, dsvd, tmp_path):
    records = Records(tmp_path)
    for repeat, noise in enumerate([1.5, 1, 0.9], 1):
        for ranks, strong, weak in [(1, 8, 8), (2, 4, 10), (4, 4, 16)]:
            records.add("strong", repeat, strong * noise, ranks=ranks)
            records.add("weak", repeat, weak * noise, {"rows": 4000 * ranks}, ranks=ranks)
    records.add_failure(HOSTILE, ranks=8)
    page = open_report(records.collate(dsvd, title=HOSTILE) / "report.html")

    time, speed_up, efficiency = (series(page, title) for title in ["Time against ranks", "Speed-up", "Efficiency"])
    assert (along("y", time["strong"]), along("y", time["Ideal"])) == ([8, 4, 4], [8, 4, 2])
    assert (along("low", time["strong"]), along("high", time["strong"])) == ([7.2, 3.6, 3.6], [12, 6, 6])
    assert (along("y", speed_up["strong"]), along("y", speed_up["weak"])) == ([1, 2, 2], [1, 1.6, 2])
    assert (along("y", efficiency["strong"]), along("y", efficiency["weak"])) == ([100, 100, 50], [100, 80, 50])
    assert along("x", time["More ranks than cores"]) == [4, 4]
    phases = series(page, "Time by phase: weak")
    assert [phases[name][1]["y"] for name in ["Compute", "Copy", "Communication"]] == pytest.approx([7, 2, 1])
    assert along("y", series(page, "Spread over repeats")["Repeat"]) == [50, 0, -10] * 6

    notices = ["1 of 19 points failed", "6 of 19 points had more ranks than cores"]
    assert page.locator(".notice strong").all_inner_texts() == notices
    assert page.locator("h1").inner_text() == HOSTILE and HOSTILE in page.locator("table").first.inner_text()
    table = page.locator("table").last
    table.get_by_role("button", name="Time").click()
    times = table.locator("td:nth-child(6)").all_inner_texts()
    assert (times[0], times[-2:]) == ("3.6 s", ["24 s", ""])


def test_memory_and_time_against_batches_and_streams(open_report, dsvd, tmp_path):
    records = Records(tmp_path)
    for batches, streams in [(2, 1), (2, 2), (16, 1), (16, 2), (4, 1), (4, 2), (4, 4)]:
        peak = {"peak_memory_bytes": {"host": 2**30, "device": 2**26 * streams // batches}, "device": "gpu"}
        records.add(seconds=batches / streams, summary=peak, batches=batches, streams=streams)
    page = open_report(records.collate(dsvd) / "report.html")
    assert along("y", series(page, "Peak memory against batches")["streams=1"]) == [32, 16, 4]
    assert along("y", series(page, "Peak memory against streams")["batches=4"]) == [16, 32, 64]
    assert along("y", series(page, "Time against batches")["streams=2"]) == [1, 2, 8]
    assert page.get_by_role("heading", name="Scaling").count() == 0


def test_error_over_passes_and_time(open_report, dsvd, tmp_path):
    records = Records(tmp_path)
    measured, values = records.stored("validation.json")["measured"], records.stored("summary.json")["singular_values"]
    for method, passes, error in [("power", 90, 0.01), ("power", 30, 0.1), ("lanczos", 5, 0.2), ("lanczos", 9, 1e-5)]:
        found = {"measured": measured | {"residuals": [error * value for value in values]}}
        records.add("a", 1, passes / 10, {"passes": passes}, found, method=method, iterations=passes)
    page = open_report(records.collate(dsvd) / "report.html")
    curves = series(page, "Error over passes")
    assert (along("x", curves["method=power"]), along("y", curves["method=power"])) == ([30, 90], [0.1, 0.01])
    assert along("x", series(page, "Error over time")["method=lanczos"]) == [0.5, 0.9]
