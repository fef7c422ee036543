"""A zoom in the workbench on 5 million samples, against one on 100,000.

python benchmarks/zoom.py

A box is dragged over nearly all of the plot, so that each zoom still has most of the samples to thin out. It lasts
until the plot has been painted with the server's new samples.
"""

import tempfile
from pathlib import Path

import numpy as np
from browser import chromium, served, step_times
from measure import Targets, show_times
from playwright.sync_api import Page
from synthetic import write_outb

SIZES = {"5,000,000": 5_000_000, "100,000": 100_000}
FRAME = """() => {
  const view = Bokeh.index.query_one((own) => own.frame), box = view.canvas_view.el.getBoundingClientRect()
  return [box.x + view.frame.bbox.left, box.x + view.frame.bbox.right, box.y + view.frame.bbox.vcenter]
}"""


def zoom(page: Page) -> None:
    left, right, y = page.evaluate(FRAME)
    page.mouse.move(left + 5, y)
    page.mouse.down()
    page.mouse.move(right - 5, y, steps=2)
    page.mouse.up()


def main() -> None:
    with Targets() as targets, chromium() as browser, tempfile.TemporaryDirectory() as folder:
        for size in SIZES.values():
            signal = np.random.default_rng(0).normal(size=(1, size))
            write_outb(Path(folder, f"{size}.outb"), 0.01, [("Load", "kN")], signal)
        with served("loadlens.dashboard", "serve", folder) as url:
            times = step_times(browser, {name: f"{url}?files={size}.outb" for name, size in SIZES.items()}, zoom)
        targets.at_most("zoom", show_times(times, *times), times["5,000,000"] / times["100,000"], 2)


if __name__ == "__main__":
    main()
