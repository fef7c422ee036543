"""What a click opens: a run, a list of runs or a sensor."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from loadlens.core.model.scatter import show_level
from loadlens.dashboard.cards.content import Control, Row
from loadlens.dashboard.state.options import Changes
from loadlens.dashboard.state.selection import CLOSE_LIST, CLOSE_RUN


def open_run(run: object, sensors: str | Sequence[str] = (), time: float | None = None) -> Changes | None:
    if not isinstance(run, str):
        return None
    names = (sensors,) if isinstance(sensors, str) else tuple(dict.fromkeys(sensors))
    instant = None if time is None or np.isnan(time) else float(time)
    return {**CLOSE_LIST, "run": run, "other_run": "", "run_sensors": names, "run_time": instant}


def list_runs(
    sensor: str = "", dlc: str = "", wsp: float | None = None, *, detail: str = "", tags: Mapping[str, Any] = {}
) -> Changes:
    """By the damage of a sensor or of a detail. `tags` has a value for each, a span as text, or None."""
    written = tuple(f"{tag}={'' if pd.isna(value) else show_level(value)}" for tag, value in tags.items())
    only = {"list_dlc": dlc, "list_wsp": None if wsp is None else float(wsp), "list_tags": written}
    return {**CLOSE_RUN, "list_sensor": sensor, "list_detail": detail, **only}


def run_of(row: Row) -> Changes | None:
    """For a row with a run, and perhaps a sensor and a time."""
    return open_run(row["run"], row.get("sensor", ()), row.get("time"))


def focus_on(row: Row) -> Changes:
    return {"sensor": row["sensor"]}


SET_UP = Control("task", "Set up", lambda _: {"page": "set-up"})
