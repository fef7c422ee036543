"""From a slider's step to the repainted page, in Chromium.

python benchmarks/dashboard.py [PAGE ...]

On the demo, the Fatigue page is held against bare_page.py. On 10,000 synthetic runs, every page is held against the
Fatigue page. A step is an arrow key on the slider, and it lasts until the last chart has been painted.
"""

import contextlib
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from pathlib import Path

from measure import Targets, show_times
from playwright.sync_api import Browser, Page, sync_playwright
from synthetic import synthetic_campaign

from loadlens.assets import DEMO
from loadlens.dashboard.pages import PAGES

WARM_UP, STEPS = 3, 21
SLIDERS = ".speed input[type=range], .noUi-handle"

WATCH = """() => {
  let view = Bokeh.index.query_one((own) => own.canvas_view && own.frame)
  while (!Object.hasOwn(view, "_actual_paint")) view = Object.getPrototypeOf(view)
  const paint = view._actual_paint
  view._actual_paint = function () { paint.call(this); window.painted = performance.now() }
  addEventListener("keydown", () => { window.pressed = performance.now() }, true)
}"""
SETTLED = (
    "window.painted > window.pressed && performance.now() > window.painted + 150 && window.painted - window.pressed"
)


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
        stderr=subprocess.DEVNULL,
    ) as server:
        try:
            while server.poll() is None:
                with contextlib.suppress(OSError), socket.create_connection(("localhost", port)):
                    break
                time.sleep(0.2)
            yield f"http://localhost:{port}/"
        finally:
            server.kill()


def opened(browser: Browser, url: str) -> Page:
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.goto(url)
    page.locator(SLIDERS).wait_for(timeout=120_000)
    page.locator("canvas").first.wait_for(state="attached")
    page.wait_for_timeout(3000)
    page.evaluate(WATCH)
    page.locator(SLIDERS).focus()
    return page


def step_times(browser: Browser, urls: Mapping[str, str]) -> dict[str, float]:
    """Each page's median step, in seconds. They take turns, so that a busy spell slows them all."""
    pages = {name: opened(browser, url) for name, url in urls.items()}
    times: dict[str, list[float]] = {name: [] for name in pages}
    for _ in range(WARM_UP + STEPS):
        for name, page in pages.items():
            page.keyboard.press("ArrowLeft")
            times[name].append(page.wait_for_function(SETTLED, polling=50).json_value() / 1e3)
    for page in pages.values():
        page.close()
    return {name: statistics.median(own[WARM_UP:]) for name, own in times.items()}


def main(names: list[str]) -> None:
    with Targets() as targets, sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        bare = served("bokeh", "serve", Path(__file__).with_name("bare_page.py"), "--args", DEMO / "campaign.xlsx")
        with served("loadlens.dashboard", "serve") as ours, bare as peer:
            times = step_times(browser, {"loadlens": f"{ours}?page=fatigue", "bare Bokeh": peer})
        targets.at_most("slider to repaint", show_times(times, *times), times["loadlens"] / times["bare Bokeh"], 1.5)
        others = [name for name in names or PAGES if name != "fatigue"]
        with served(
            "loadlens.dashboard", "serve", synthetic_campaign(Path(folder), 10_000 if others else 25, 20)
        ) as url:
            for name in others:
                times = step_times(browser, {own: f"{url}?page={own}" for own in (name, "fatigue")})
                targets.at_most(f"{name}, 10,000 runs", show_times(times, *times), times[name] / times["fatigue"], 2)


if __name__ == "__main__":
    main(sys.argv[1:])
