"""Opens reports in headless Chromium."""

import shutil

import pytest

AXIS_NAMES = "plot => ['xAxis', 'yAxis'].map(axis => echarts.getInstanceByDom(plot).getOption()[axis][0].name)"


@pytest.fixture(scope="session")
def browser():
    sync_api = pytest.importorskip("playwright.sync_api")
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not program:
        pytest.skip("chromium is not installed")
    with sync_api.sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=program)
        yield launched
        launched.close()


@pytest.fixture
def open_report(browser):
    """Loads a file and returns the page. The test fails on a chart that is not drawn, an error or a request."""
    context = browser.new_context(viewport={"width": 1200, "height": 900}, offline=True)
    problems = []

    def load(file):
        page = context.new_page()
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda request: request.url == file.as_uri() or problems.append(request.url))
        page.goto(file.as_uri())
        figures = page.locator("figure").all()
        assert figures
        for figure in figures:
            names = figure.locator(".plot").evaluate(AXIS_NAMES)
            texts = figure.locator("svg text").all_text_contents()
            assert all(names) and set(names) <= set(texts), (figure.locator("h3").inner_text(), problems)
            assert not {"NaN", "Infinity", "undefined"} & set(texts)
        return page

    yield load
    context.close()
    assert problems == []
