"""The settings of the 50-year load that a user has chosen in place of the workbook's."""

from typing import Any

from loadlens.dashboard.view import View

#: The labels of the typed numbers. Each has the same name in `Choices` and in `Project.extrapolate`.
NUMBERS = {
    "peak_window": "Peak window [s]",
    "max_shape": "Shape below",
    "max_width": "Width below",
    "resamples": "Resamples",
    "seed": "Seed",
    "exceedance": "Exceedance",
}
#: The fields of `Choices` that hold the settings.
FIELDS = (*NUMBERS, "tail_dlc", "azimuth", "azimuth_of", "sector_from", "sector_to", "force")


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
