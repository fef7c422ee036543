"""From a slider's step to the repainted page, in Chromium.

python benchmarks/dashboard.py [PAGE ...]

On the demo, the Fatigue page is held against bare_page.py. On 10,000 synthetic runs, every page is held against the
Fatigue page. A step is an arrow key on the slider, and it lasts until the last chart has been painted.
"""

import sys
import tempfile
from pathlib import Path

from browser import chromium, served, step_times
from measure import Targets, show_times
from playwright.sync_api import Page
from synthetic import synthetic_campaign

from loadlens.assets import DEMO

#: The pages whose own numbers follow the wind, and one whose do not.
PAGES = ["overview", "slopes", "seeds", "spectra", "damage", "directions", "margins", "production", "extremes"]


def step(page: Page) -> None:
    page.locator("input.speed, .noUi-handle").press("ArrowLeft")


def main(names: list[str]) -> None:
    with Targets() as targets, chromium() as browser, tempfile.TemporaryDirectory() as folder:
        bare = served(
            "bokeh",
            "serve",
            Path(__file__).with_name("bare_page.py"),
            "--log-level",
            "error",
            "--args",
            DEMO / "campaign.xlsx",
        )
        with served("loadlens.dashboard", "serve") as ours, bare as peer:
            times = step_times(browser, {"loadlens": f"{ours}?page=fatigue", "bare Bokeh": peer}, step)
        targets.at_most("slider to repaint", show_times(times, *times), times["loadlens"] / times["bare Bokeh"], 1.5)
        with served("loadlens.dashboard", "serve", synthetic_campaign(Path(folder), 10_000, 20, details=20)) as url:
            times = step_times(browser, {name: f"{url}?page={name}" for name in ("fatigue", *names)}, step)
        for name in names:
            ratio = times[name] / times["fatigue"]
            targets.at_most(f"{name}, 10,000 runs", show_times(times, name, "fatigue"), ratio, 2)


if __name__ == "__main__":
    main(sys.argv[1:] or PAGES)
