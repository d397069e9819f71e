import os
import shutil
from pathlib import Path

import hypothesis
import pytest

from tests.helpers import FEW, ROOT, needs, quiet_run
from tests.identifiers import identifiers_on, sentences_in

# Compiled models are shared among the test processes and kept for the next run.
os.environ.setdefault("BAYES_FUND_CACHE", str(ROOT / ".pytest_cache" / "compiled"))
hypothesis.settings.register_profile(
    "quick", max_examples=60, derandomize=True, deadline=None, database=None
)
hypothesis.settings.load_profile("quick")
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@pytest.fixture(scope="session")
def sources() -> Path:
    folder = ROOT.parent / "shared" / "sources"
    needs(folder.is_dir(), "the publishers' reference files are not at ../shared/sources")
    return folder


@pytest.fixture(scope="session")
def few():
    """The default model, with a few draws."""
    return quiet_run(draws=FEW)


@pytest.fixture(scope="module")
def browser():
    chromium = (
        shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    )
    needs(chromium, "Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.fixture
def open_page(browser):
    """Opens a file, and fails the test on any script error, console message or request.

    Every page must also open with a short answer, and show none of our identifiers.
    """
    page, problems = browser.new_page(), []
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", problems.append)
    page.on("request", lambda x: x.url.startswith(("file:", "data:")) or problems.append(x.url))

    def opened(path, width=1280):
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(Path(path).resolve().as_uri())
        assert 1 <= sentences_in(page.inner_text("#answer")) <= 2
        assert not identifiers_on(page)
        return page

    yield opened
    page.close()
    assert not problems


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Even the refusals of fits and jobs prepare whole models, so the quick subset leaves them out."""
    for item in items:
        if item.path.parent.name in ("inference", "jobs"):
            item.add_marker(pytest.mark.slow)
