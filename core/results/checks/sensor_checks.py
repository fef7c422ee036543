"""Where a row of the Sensors sheet says too little for its results to be right."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from loadlens.core.analysis.units import unit_key
from loadlens.core.campaign.campaign import NotStoredError
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.basis import SIX_COMPONENTS, Sensor
from loadlens.core.model.errors import Finding
from loadlens.core.model.signal import Ref
from loadlens.core.results.statistics import moment
from loadlens.core.results.ultimate.extremes import SIGNS, governing
from loadlens.core.workbook.channels import as_load


def eased_by_psf(evaluation: Evaluation, sensor: Sensor, kind: str, value: float) -> bool:
    """Whether a PSF makes this `min` or `max` less severe, and the workbook does not say that it should.

    So it is with a positive minimum or a negative maximum, such as a clearance, without `Unloaded` or `NoPSF`.
    """
    factored = any(case.ultimate and case.psf > 1 for case in evaluation.basis.cases)
    return factored and sensor.unloaded is None and not sensor.no_psf and SIGNS[kind] * value < 0


def psf_mend(evaluation: Evaluation) -> str:
    """What to do about a sensor that is `eased_by_psf`."""
    book = evaluation.basis.path.name
    return f"In the Sensors sheet of {book}, give its value under no load as Unloaded, or mark it NoPSF."


def _design_extreme(evaluation: Evaluation, sensor: Sensor, kind: str) -> float:
    """The `min` or `max` with PSF, or NaN. Every command asks, so it reads no more of the store than this needs."""

    def compute() -> float:
        by_channel = moment(evaluation.campaign, sensor, kind)
        by_run = by_channel.max(axis=0) if kind == "max" else by_channel.min(axis=0)
        found = governing(evaluation, sensor, by_run, kind, True)
        return np.nan if found is None else found.value

    return evaluation.cache(("design extreme", sensor.name, kind), compute)


def psf_caution(evaluation: Evaluation, sensor: Sensor) -> str | None:
    """Says that a PSF eases one of this sensor's design extremes.

    A force or moment that never changes sign, such as a tower's weight, is ordinary unless that side has a limit.
    """
    is_load = re.fullmatch(r"[kmg]?nm?", unit_key(evaluation.campaign.unit(sensor)))
    for kind in SIGNS:
        matters = not is_load or getattr(sensor, f"allowed_{kind}") is not None
        if matters and eased_by_psf(evaluation, sensor, kind, _design_extreme(evaluation, sensor, kind)):
            effect = "raises the minimum" if kind == "min" else "lowers the maximum"
            return f"The PSF {effect} of {sensor.name}, which makes it look safer than it is. {psf_mend(evaluation)}"
    return None


def with_psf_cautions(
    frame: pd.DataFrame, evaluation: Evaluation, sensors: Sequence[Sensor], psf: bool
) -> pd.DataFrame:
    """A frame that has a column `sensor`, with each one's `psf_caution` under `caution`. Without any, as it is."""
    cautions = {sensor.name: text for sensor in sensors if psf and (text := psf_caution(evaluation, sensor))}
    return frame.assign(caution=frame["sensor"].map(cautions)) if cautions else frame


def axis_caution(evaluation: Evaluation, sensor: Sensor) -> str | None:
    """Says that the channels are those of a hub or shaft, where the workbook gives no Axis."""
    if "axis" in sensor.cells and sensor.cells["axis"].text:
        return None
    layout = next((layout for _, layout in evaluation.campaign.layouts() if not layout.fault(sensor.signals)), None)
    moments = sensor.signals[3:]
    if layout is None or not all(isinstance(signal.formula, Ref) for signal in moments):
        return None
    for component, signal in zip(SIX_COMPONENTS[3:], moments, strict=True):
        load = as_load(layout.used(signal)[0])
        # A workbook may have put the torque last, to get the right resultants with no Axis.
        if load and load.component == f"M{load.axis}" and component in sensor.bending_moments:
            return (
                f"By its name, {load.channel.name} is a torque, yet it is part of {sensor.name}'s Mres. In the "
                f"Sensors sheet of {evaluation.basis.path.name}, write {component[1]} under Axis, "
                "or z if this is meant."
            )
    return None


def sensor_findings(evaluation: Evaluation) -> Iterator[Finding]:
    for sensor in evaluation.basis.sensors:
        if sensor.ultimate:
            with suppress(NotStoredError):  # Then there is no extreme to be misled by.
                if caution := psf_caution(evaluation, sensor):
                    yield Finding("warning", "psf", caution)
        if sensor.extreme_load and (caution := axis_caution(evaluation, sensor)):
            yield Finding("warning", "axis", caution)
        for column, value in (("Lult", sensor.lult), ("Unloaded", sensor.unloaded)):
            if sensor.components and value:
                message = f"{sensor.name}'s one {column} is used for channels of unlike units."
                yield Finding("warning", "unit", f"{message} Move it to a row for the channel that it is meant for.")
