"""An evaluation as a new workbook, which gives the evaluation's numbers when it is opened."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

from loadlens.core.campaign.arguments import changed_variables, instance
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.results.ultimate.tails import changed_settings, with_azimuth
from loadlens.core.workbook import write_edited
from loadlens.core.workbook.extrapolation import extrapolation_variables


def _azimuth_cells(evaluation: Evaluation, given: object) -> dict[str, str]:
    """The cells of the column Azimuth that change, by sensor."""
    cells = {}
    for name, text in instance("azimuth", given, dict, "a dict of channels by sensor").items():
        sensor = evaluation.sensor(name)
        if with_azimuth(sensor, text).azimuth != sensor.azimuth:
            cells[sensor.name] = text.strip()
    return cells


def save_workbook(evaluation: Evaluation, target: Path | BinaryIO, extrapolation: Mapping[str, Any]) -> None:
    """`extrapolation` has settings of the 50-year load, and under `azimuth` each sensor's new channels."""
    original = evaluation.campaign.basis
    variables = changed_variables(evaluation)
    variables |= extrapolation_variables(changed_settings(evaluation, extrapolation), original.extrapolation)
    files = {run: evaluation.runs.files[evaluation.position(run)] for run in evaluation.edits.runs}
    files = {run: evaluation.runs.spelt.get(file, file) for run, file in files.items()}
    azimuths = _azimuth_cells(evaluation, extrapolation.get("azimuth") or {})
    write_edited(original, evaluation.edits, target, files, variables, azimuths)
