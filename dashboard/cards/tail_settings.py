"""The settings of the 50-year load that a user has chosen in place of the workbook's."""

from typing import Any

import param

from loadlens.core.campaign.arguments import LIMITS
from loadlens.dashboard.state.options import OF_WORKBOOK, Changes, Options
from loadlens.dashboard.state.view import View

#: The labels of the typed numbers. Each has the same name as an option and in `Project.extrapolate`.
NUMBERS = {
    "peak_window": "Peak window [s]",
    "max_shape": "Shape below",
    "max_width": "Width below",
    "resamples": "Resamples",
    "seed": "Seed",
    "exceedance": "Exceedance",
}


def _setting(limits: str, label: str, doc: str, step: int | None = None) -> param.Number:
    return param.Number(None, bounds=LIMITS[limits], step=step, label=label, doc=doc)


class TailSettings(Options):
    tail_dlc = param.String(metadata=OF_WORKBOOK, doc="The DLC whose peaks are extrapolated.")
    peak_window = _setting("peak_window", "The peak window", "The least time between peaks in s.")
    azimuth = param.String(metadata=OF_WORKBOOK, doc="The azimuth channel of the sensor `azimuth_of`.")
    azimuth_of = param.String(metadata=OF_WORKBOOK, doc="The sensor whose azimuth channel is changed.")
    sector_from = _setting("sector", "The sector's start", "The start of the azimuth sector in degrees.")
    sector_to = _setting("sector", "The sector's end", "The end of the azimuth sector in degrees.")
    max_shape = _setting("max_shape", "The limit of the shape", "A tail passes with a shape below this.")
    max_width = _setting("max_width", "The limit of the width", "A tail has converged with an interval below this.")
    resamples = _setting("resamples", "The number of resamples", "The resamples of the bootstrap.", step=1)
    seed = _setting("seed", "The seed", "The seed of the resampling.", step=1)
    exceedance = _setting("exceedance", "The exceedance", "The load's probability of exceedance in ten minutes.")
    force = param.Boolean(None, doc="Whether bins that fail are left out.")


def changed_settings(view: View) -> dict[str, Any]:
    """Arguments of `Project.extrapolate` that hold for every sensor. None leaves a setting to the workbook."""
    given = {name: getattr(view, name) for name in (*NUMBERS, "force")}
    given["dlc"] = view.tail_dlc or None
    if view.sector_from is not None or view.sector_to is not None:
        any_sensor = next(iter(view.design.sensors))
        any_dlc = next(iter(view.design.dlcs))
        start, end = view.design.project.extrapolation_settings(any_sensor, dlc=any_dlc)["sector"]
        given["sector"] = (
            start if view.sector_from is None else view.sector_from,
            end if view.sector_to is None else view.sector_to,
        )
    return given


def settings_for(view: View, sensor: str) -> dict[str, Any]:
    """Every setting that applies to this sensor, changed or not."""
    azimuth = view.azimuth if view.azimuth_of == sensor else None
    return view.design.project.extrapolation_settings(sensor, **changed_settings(view), azimuth=azimuth)


def extrapolated(view: View) -> list[Changes]:
    """The choices of each extrapolation that the workbook or the user asks for."""
    sensors = view.design.sensors
    names = [name for name in view.sensors or sensors if sensors[name]["extrapolate"] or name in view.extrapolated]
    names = [name for name in names if not sensors[name]["extreme_load"]]
    return [{"sensor": name, "kind": kind, "stopped": False} for name in names for kind in ("max", "min")]
