"""Starting up, and the first visits to a large campaign, beside the release 07b9ba8.

python benchmarks/first_minute.py [FOLDER]

Both versions are installed afresh from git. With FOLDER, a campaign of 100,000 runs is kept there for the next time. It
needs 15 GB, and the release builds its store, since both versions read that.
"""

import asyncio
import os
import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from browser import chromium, served
from measure import Targets, best_times, show_times
from playwright.sync_api import Browser
from synthetic import short_runs
from user import User

ROOT = Path(__file__).resolve().parents[1]
VERSIONS = {"today": "HEAD", "release": "07b9ba8"}
LOADLENS = (sys.executable, "-m", "loadlens.dashboard")
#: The copy of the cards that stands until the page is live is closed to scripts.
OPEN_SHADOWS = """const attach = Element.prototype.attachShadow
Element.prototype.attachShadow = function (options) { return attach.call(this, {...options, mode: "open"}) }"""
CHART_DRAWN = "window.Bokeh?.index && [...Bokeh.index.all_views()].some((view) => view.frame && view.has_finished())"
run = partial(subprocess.run, check=True, capture_output=True)


def install(folder: Path, revision: str) -> Path:
    (source := folder / "source").mkdir(parents=True)
    run(["tar", "-x", "-C", source], input=run(["git", "archive", revision], cwd=ROOT).stdout)
    run([sys.executable, "-m", "pip", "install", "--no-deps", "--target", folder / "site", source])
    return folder / "site"


def use(site: Path, fresh: bool = False) -> None:
    """For the processes that are started from now on. A fresh one has compiled no kernel, and has an empty cache."""
    os.environ.update(PYTHONPATH=str(site), LOADLENS_CACHE=str(site.parent / "cache"))
    if fresh:
        shutil.rmtree(site.parent / "cache", ignore_errors=True)
        for kernel in site.rglob("*.nb[ci]"):
            kernel.unlink()


def visit(browser: Browser, url: str) -> tuple[float, float]:
    """With an empty browser cache: the clock when the demo's DELs can be read, and when the page is live."""
    with browser.new_context(viewport={"width": 1440, "height": 900}) as window:
        window.add_init_script(OPEN_SHADOWS)
        page = window.new_page()
        page.goto(url, wait_until="commit")
        while not page.get_by_text("58670").first.is_visible():  # Playwright's own wait looks ever more rarely.
            time.sleep(0.02)
        readable = time.perf_counter()
        page.wait_for_function(CHART_DRAWN, polling=20)
        return readable, time.perf_counter()


def starting(targets: Targets, sites: dict[str, Path]) -> None:
    first, further, live = ({name: [] for name in sites} for _ in range(3))
    with chromium() as browser:
        for name in [*sites] * 3:
            use(sites[name], fresh=True)
            start = time.perf_counter()
            with served("loadlens.dashboard", "serve") as url:
                first[name].append(visit(browser, url)[0] - start)
                for pause in (6, 1):
                    time.sleep(pause)
                    start = time.perf_counter()
                    for found, end in zip((further, live), visit(browser, url), strict=True):
                        found[name].append(end - start)
    for what, found in (("serve, to the first numbers", first), ("a new visitor's first numbers", further)):
        times = {name: min(own) for name, own in found.items()}
        targets.at_most(what, show_times(times, *times), times["today"] / times["release"], 0.5)
    print("Until their charts and controls work:", show_times({name: min(own) for name, own in live.items()}, *live))


def command(targets: Targets, site: Path) -> None:
    use(site)
    run([*LOADLENS, "demo", demo := site.parent / "demo"])
    tasks = {
        "fatigue": partial(run, [*LOADLENS, "fatigue", demo / "campaign.xlsx"]),
        "imports": partial(run, [sys.executable, "-c", "import pandas, h5py"]),
    }
    times = best_times(tasks, 12)
    targets.at_most("fatigue on a built store", show_times(times, *times), times["fatigue"] / times["imports"], 1.5)


async def first_visits(url: str) -> dict[str, float]:
    user = await User().enter(url, "projects", "")
    start, times = time.perf_counter(), {}
    user = await User().enter(url, "overview", "large/synthetic.xlsx")
    times["overview"] = time.perf_counter() - start
    for page in ("statistics", "compare", "extrapolation"):
        await asyncio.sleep(15)  # A user reads each page.
        times[page] = await user.go(page, "Design loads, largest change first" * (page == "compare"))
    assert not user.errors, user.errors
    return times


def large(targets: Targets, sites: dict[str, Path], folder: Path) -> None:
    workbook, found = folder / "large" / "synthetic.xlsx", {name: [] for name in sites}
    use(sites["release"])
    if not workbook.exists():
        shutil.copy(short_runs(workbook.parent, range(100_000), 200), workbook.with_name("other.xlsx"))
        run([*LOADLENS, "extrapolate", workbook, "--sensor", "Load001"], check=False)  # It stores the runs' peaks too.
    os.sync()  # Or the first visits would share the machine with the writing of the store.
    for name, site in [*sites.items()] * 2:
        use(site)
        run(
            [*LOADLENS, "extrapolate", site / "loadlens/assets/demo/campaign.xlsx", "--sensor", "BladeFlap"],
            check=False,
        )
        with served("loadlens.dashboard", "serve", folder) as url:
            found[name].append(asyncio.run(first_visits(url)))
    for page in found["today"][0]:
        times = {name: min(visits[page] for visits in own) for name, own in found.items()}
        targets.at_most(f"first visit to {page}", show_times(times, *times), times["today"] / times["release"], 1 / 3)


def main() -> None:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with Targets() as targets, tempfile.TemporaryDirectory() as temporary:
        sites = {name: install(Path(temporary, name), revision) for name, revision in VERSIONS.items()}
        command(targets, sites["today"])
        starting(targets, sites)
        large(targets, sites, Path(sys.argv[1] if sys.argv[1:] else Path(temporary, "campaign")))


if __name__ == "__main__":
    main()
