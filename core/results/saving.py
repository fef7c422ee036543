"""A study as a new workbook, which gives the study's numbers when it is opened."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

from loadlens.core.results.settings import changed_variables, instance
from loadlens.core.results.study import Study
from loadlens.core.results.tails import changed_settings, with_azimuth
from loadlens.core.workbook import write_edited
from loadlens.core.workbook.extrapolation import extrapolation_variables


def _azimuth_cells(study: Study, given: object) -> dict[str, str]:
    """The cells of the column Azimuth that change, by sensor."""
    cells = {}
    for name, text in instance("azimuth", given, dict, "a dict of channels by sensor").items():
        sensor = study.sensor(name)
        if with_azimuth(sensor, text).azimuth != sensor.azimuth:
            cells[sensor.name] = text.strip()
    return cells


def save_workbook(study: Study, target: Path | BinaryIO, extrapolation: Mapping[str, Any]) -> None:
    """`extrapolation` has settings of the 50-year load, and under `azimuth` each sensor's new channels."""
    original = study.campaign.basis
    variables = changed_variables(study)
    variables |= extrapolation_variables(changed_settings(study, extrapolation), original.extrapolation)
    files = {run: study.runs.files[study.position(run)] for run in study.edits.runs}
    files = {run: study.runs.spelt.get(file, file) for run, file in files.items()}
    azimuths = _azimuth_cells(study, extrapolation.get("azimuth") or {})
    write_edited(original, study.edits, target, files, variables, azimuths)
