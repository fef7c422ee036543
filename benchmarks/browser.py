"""Timing a page in Chromium, from an action to the last chart's painting."""

import contextlib
import os
import shutil
import socket
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping

from playwright.sync_api import Browser, Page, sync_playwright

WARM_UP, STEPS = 3, 21

WATCH = """() => {
  let view = Bokeh.index.query_one((own) => own.canvas_view && own.frame)
  while (!Object.hasOwn(view, "_actual_paint")) view = Object.getPrototypeOf(view)
  const paint = view._actual_paint
  view._actual_paint = function () { paint.call(this); window.painted = performance.now() }
  for (const event of ["keydown", "pointerup"]) addEventListener(event, () => (acted = performance.now()), true)
}"""
SETTLED = "painted > acted && performance.now() > painted + 250 && painted - acted"


@contextlib.contextmanager
def served(*arguments: object) -> Iterator[str]:
    """Run a Python module that takes `--port`, and give its address."""
    with socket.socket() as probe:
        probe.bind(("localhost", 0))
        port = probe.getsockname()[1]
    module, command, *rest = map(str, arguments)
    with subprocess.Popen(
        [sys.executable, "-m", module, command, "--port", str(port), *rest],
        stdout=subprocess.DEVNULL,
        env={**os.environ, "MALLOC_ARENA_MAX": "1"},  # As in the unit of docs/deployment.md.
    ) as server:
        try:
            while server.poll() is None:
                with contextlib.suppress(OSError), socket.create_connection(("localhost", port)):
                    break
                time.sleep(0.2)
            yield f"http://localhost:{port}/"
        finally:
            server.kill()


@contextlib.contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        program = shutil.which("chromium") or shutil.which("chromium-headless-shell")
        yield playwright.chromium.launch(executable_path=program)


def step_times(browser: Browser, urls: Mapping[str, str], act: Callable[[Page], object]) -> dict[str, float]:
    """Each page's median step, in seconds. They take turns, so that a busy spell slows them all."""
    pages = {name: browser.new_page(viewport={"width": 1440, "height": 900}) for name in urls}
    for name, page in pages.items():
        page.goto(urls[name])
        page.locator("canvas").first.wait_for(state="attached", timeout=120_000)
        page.wait_for_timeout(2000)
        page.evaluate(f"window.painted = window.acted = 0; ({WATCH})()")
    times: dict[str, list[float]] = {name: [] for name in pages}
    for _ in range(WARM_UP + STEPS):
        for name, page in pages.items():
            act(page)
            times[name].append(page.wait_for_function(SETTLED, polling=50).json_value() / 1e3)
    for page in pages.values():
        page.close()
    return {name: statistics.median(own[WARM_UP:]) for name, own in times.items()}
