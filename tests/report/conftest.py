import shutil

import pytest


@pytest.fixture(scope="module")  # its event loop must be gone before other tests start theirs
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not on the path")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)


@pytest.fixture
def visit(browser):
    """Opens a file, and fails on any console message, dialog or request for something else."""
    page, events = browser.new_page(), []
    for kind in ("console", "pageerror", "dialog", "request"):
        page.on(kind, lambda event: events.append(getattr(event, "url", None) or repr(event)))

    def open_page(path):
        events.clear()
        page.goto(path.as_uri())
        assert [event for event in events if not event.startswith("data:")] == [path.as_uri()]
        assert page.locator("script, [onerror], [href]:not(link), iframe").count() == 0
        return page

    yield open_page
    page.close()
