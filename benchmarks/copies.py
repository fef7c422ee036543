"""Campaigns of copies of one result file, with every channel as a fatigue sensor."""

import re
import shutil
from collections.abc import Callable
from pathlib import Path

from synthetic import Record, Sheets, write_workbook

from loadlens.core.formats import open_result

DLC = {"DLC": "12", "Load": "U/F", "DLC_dist": 100, "WSP": "4:2:22", "WSP_dist": "Weibull"}


def copy_runs(
    original: Path, folder: Path, runs: int, copy: Callable[[Path, Path], object] = shutil.copyfile
) -> list[Path]:
    (folder / "res").mkdir(parents=True)
    paths = [folder / "res" / f"dlc12_wsp{4 + run % 10 * 2:02d}_s{run:05d}.outb" for run in range(runs)]
    for path in paths:
        copy(original, path)
    return paths


def fatigue_workbook(original: Path, folder: Path, *, everything: bool = False, sheets: Sheets | None = None) -> Path:
    """With `everything`, each Mx and My of one place are a pair, and its six components an extreme load table."""
    names = [channel.name for channel in open_result(original).channels[1:]]
    flags = dict.fromkeys(["Statistic", "Ultimate", "Fatigue", "LDD"], "x")
    sensors: dict[str, Record] = {name: {"Name": name, "Nr": name, "M": 4, **flags} for name in names}
    for name in names if everything else ():
        if match := re.fullmatch(r"(.+)M(L?)x(.+)", name):
            six = [f"{match[1]}{load}{match[2]}{axis}{match[3]}" for load in "FM" for axis in "xyz"]
            sensors[name] = {**sensors[name], "Pair": six[4]}
            if set(six) <= set(names):
                sensors[f"{name} table"] = {"Name": f"{name} table", "Nr": f"({','.join(six)})", "ExtremeLoad": "x"}
    return write_workbook(
        folder / ("everything.xlsx" if everything else "fatigue.xlsx"), [DLC], [*sensors.values()], sheets
    )
