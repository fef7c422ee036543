"""A team at a server with 100,000 runs of 200 sensors: pages, memory, and twenty sliders at once.

python benchmarks/team.py [FOLDER]

It runs on Linux and needs 21 GB of space. The campaign is kept in FOLDER, if one is given, for the next time.
"""

import asyncio
import random
import shutil
import statistics
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import psutil
from browser import served
from measure import Targets
from synthetic import short_runs
from user import User

from loadlens.core import Project
from loadlens.dashboard.pages import PAGES

RUNS, SENSORS, USERS = 100_000, 200, 20
#: Seconds for which the sliders are moved; and those that the server gets to collect garbage, and to miss its users.
SECONDS, PAUSE, FAREWELL = 30, 13, 50
#: The runs of the campaign that is built meanwhile.
NEW_RUNS = 40_000


async def slide(user: User, chance: random.Random, seconds: int) -> list[float]:
    """A step a second, at a moment of the user's own. One that has to wait for the last has that time added."""
    times, start = [], time.perf_counter()
    for second in range(seconds):
        due = start + second + chance.random()
        await asyncio.sleep(due - time.perf_counter())
        late = max(time.perf_counter() - due - 0.002, 0)
        times.append(late + await user.step(round(chance.uniform(7, 12), 6)))
    return times


async def crowd(users: list[User], seed: int, seconds: int = SECONDS) -> list[float]:
    each = (slide(user, random.Random(f"{seed} {n}"), seconds) for n, user in enumerate(users))
    return [step for own in await asyncio.gather(*each) for step in own]


async def tour(user: User, pages: list[str], report: bool = False) -> None:
    for page in pages:
        first = await user.go(page)
        steps = (
            []
            if PAGES[page].sidebar is not None
            else [await user.step(round(random.uniform(7, 12), 6)) for _ in range(1 + 4 * report)]
        )
        if report:
            step = f"a step {statistics.median(steps) * 1e3:4.0f} ms" if steps else ""
            print(f"{page:14} first visit {first:5.2f} s   {step}", flush=True)
    assert not user.errors, user.errors


async def measure(url: str, folder: Path, targets: Targets) -> None:
    [server] = (own for own in psutil.Process().children() if "serve" in own.cmdline())

    def megabytes(name: str = "VmRSS") -> float:
        lines = Path(f"/proc/{server.pid}/status").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith(name)) * 1024 / 1e6

    async def enter(page: str, workbook: str = "large") -> User:
        return await User().enter(url, page, f"{workbook}/synthetic.xlsx")

    pages = [page for page in PAGES if page not in ("projects", "fatigue")] + ["fatigue"]
    first = await enter("projects")
    await tour(first, pages, report=True)
    await asyncio.sleep(PAUSE)

    async def team() -> list[User]:
        users = [first]
        for _ in range(USERS - 1):
            users.append(await enter("projects"))
            await tour(users[-1], pages)
        await asyncio.sleep(PAUSE)
        return users

    alone, users = megabytes(), await team()
    crowded = megabytes()
    targets.at_most("memory of a user", "in MB, after a visit to every page", (crowded - alone) / (USERS - 1), 20)
    for user in users[1:]:
        user.leave()
    await asyncio.sleep(FAREWELL)
    left, users = megabytes(), await team()
    print(f"One user {alone:.0f} MB, all {crowded:.0f} MB, one again {left:.0f} MB, the next team {megabytes():.0f} MB")
    targets.at_most("the next team's memory", "in MB a user, above the first's", (megabytes() - crowded) / USERS, 2)

    async def report(seed: int) -> list[float]:
        author = await enter("report")
        await author.press("whole_report", "PDF", until="Making the PDF report")
        times = await crowd(users, seed)
        await author.press("whole_report", "Stop", until='"PDF"')
        return times

    async def build(seed: int) -> list[float]:
        (folder / "new" / "hidden").rename(folder / "new" / "synthetic.xlsx")
        builder = asyncio.create_task(enter("overview", "new"))
        times = await crowd(users, seed)
        assert not builder.done(), "the build ended too soon"
        await builder
        return times

    async def lone_steps(seed: int) -> list[float]:
        await asyncio.sleep(PAUSE)
        return await crowd([first], seed, SECONDS // 2)

    # The machine's speed drifts, so the lone user moves just before and just after each crowd.
    before = await lone_steps(0)
    trials = {f"{USERS} users": partial(crowd, users), "beside a report": report, "beside a build": build}
    for seed, (what, trial) in enumerate(trials.items(), 1):
        slow, after = statistics.quantiles(await trial(seed), n=20)[-1], await lone_steps(-seed)
        lone, before = statistics.median(before + after), after
        targets.at_most(what, f"95th percentile {slow * 1e3:.0f} ms, lone median {lone * 1e3:.0f} ms", slow / lone, 4)
    targets.at_most("the server's memory", "its peak in MB", megabytes("VmHWM"), 2000)


def main(folder: Path) -> None:
    for name, runs, sensors in (("large", RUNS, SENSORS), ("new", NEW_RUNS, 10)):
        short_runs(folder / name, range(0 if (folder / name).exists() else runs), sensors)
    (folder / "new" / "synthetic.xlsx").rename(folder / "new" / "hidden")  # Until its turn.
    Project(shutil.copy(folder / "large" / "synthetic.xlsx", folder / "large" / "other.xlsx"))  # For the Compare page.
    shutil.rmtree(folder / "new" / "res" / "stat", ignore_errors=True)
    with Targets() as targets, served("loadlens.dashboard", "serve", folder) as url:
        asyncio.run(measure(url, folder, targets))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1] if sys.argv[1:] else temporary))
