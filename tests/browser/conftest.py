import json
import os
import shutil
from contextlib import ExitStack

import pytest
from playwright.sync_api import Error, sync_playwright

from support import DATA
from support.browser import Screen, serving


@pytest.fixture(scope="package")
def browser():
    program = shutil.which("chromium-headless-shell") or shutil.which("chromium")  # The shell is a quarter quicker.
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])
        except Error:
            reason = "no Chromium: put `chromium` on the PATH, or run `playwright install chromium`"
            (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
        yield chromium


@pytest.fixture(scope="package")
def demo_address(browser, demo, tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server") / "log") as address:
        yield address


@pytest.fixture
def serve(browser, tmp_path_factory):
    with ExitStack() as stack:
        yield lambda *arguments: stack.enter_context(serving(tmp_path_factory.mktemp("server") / "log", *arguments))


@pytest.fixture
def visit(browser, request):
    """Opens a window on the demo, or at another address. None may log an error or call outside."""
    screens = []

    def open_screen(query="", address=None, **more):
        screens.append(Screen(browser, address or request.getfixturevalue("demo_address"), query, **more))
        return screens[-1]

    yield open_screen
    faults = [fault for screen in screens for fault in screen.faults]
    for screen in screens:
        screen.page.context.close()
    assert not faults


@pytest.fixture(scope="package")
def expected():
    return json.loads((DATA / "demo_expected.json").read_text())
