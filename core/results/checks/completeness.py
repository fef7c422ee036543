"""Whether the runs behind a result are complete enough for a verdict.

A load that passes on half its runs has not passed. An excess is different: it stands, whatever is missing.
"""

from collections.abc import Collection, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.basis import Sensor
from loadlens.core.model.components import Part, Source
from loadlens.core.model.errors import Finding
from loadlens.core.results.checks.defects import defects, listed
from loadlens.core.results.checks.outliers import copies
from loadlens.core.results.checks.records import thin_message
from loadlens.core.results.checks.scatter import empty_cells_message
from loadlens.core.results.design_basis import case_counts

Analysis = Literal["fatigue", "ultimate"]

#: Kinds of error for which a result leaves the run out, and counts it in its column `left_out`.
_LEAVING_OUT = ("nan", "unreadable", "vanished")


def dlcs_for(evaluation: Evaluation, analysis: Analysis) -> tuple[str, ...]:
    """The ids of the included DLCs that count in this analysis."""
    return tuple(case.id for case in evaluation.basis.cases if getattr(case, analysis))


def why_incomplete(
    evaluation: Evaluation, sensor: Sensor | Source | Part, dlcs: Collection[str], left_out: int
) -> str | None:
    """Why no pass can be given to a result of this sensor over these DLCs. None if its runs are complete.

    `left_out` is the number of runs that the result had to leave out. The answer is one or two sentences that
    end with the mend. What does not depend on the sensor is kept, so a slider's step can afford to ask.
    """
    dlcs = tuple(dlcs)
    if missing := evaluation.cache(("missing cases", dlcs), lambda: _missing_cases(evaluation, dlcs)):
        return missing
    if doubts := evaluation.cache(("doubts", dlcs), lambda: _doubts(evaluation, dlcs)):
        return doubts[0]
    key = ("run errors", dlcs, evaluation.campaign.snapshot.revision, evaluation.basis.rainflow)
    for error in evaluation.cache(key, lambda: _errors(evaluation, dlcs)):
        if not error.sensors or sensor.name in error.sensors:
            return error.message
    if left_out:
        runs = "1 run gives" if left_out == 1 else f"{left_out} runs give"
        return f"{runs} {sensor.name} no usable value. Mend or exclude what the quality findings name."
    return None


def _doubts(evaluation: Evaluation, dlcs: tuple[str, ...]) -> list[str]:
    """What a drafted workbook has assumed and nobody has confirmed, and bins with too few measured records."""
    return [*evaluation.basis.questions, *filter(None, [thin_message(evaluation, dlcs)])]


def _missing_cases(evaluation: Evaluation, dlcs: tuple[str, ...]) -> str | None:
    runs = evaluation.runs
    if of_scatter := empty_cells_message(evaluation, dlcs):
        return of_scatter
    lacking = case_counts(evaluation)["missing"].copy()
    if runs.by_probability:
        # Where the Runs sheet gives the probabilities, each run is a case of its own.
        unusable = ~(evaluation.included & evaluation.campaign.readable) & (runs.probability > 0)
        whole = runs.per_bin(np.where(unusable, 0.0, runs.share)) > 1 - 1e-3
        lacking = np.maximum(lacking, np.where(whole, 0, runs.per_bin(unusable).astype(int)))
    lacking[~np.isin(runs.bin_dlc, dlcs)] = 0
    if not lacking.any():
        return None
    places = []
    for dlc in dict.fromkeys(runs.bin_dlc[lacking > 0]):
        speeds = [f"{wsp:g}" for wsp in runs.bin_wsp[(lacking > 0) & (runs.bin_dlc == dlc)] if np.isfinite(wsp)]
        places.append(f"DLC {dlc} at {listed(speeds)} m/s" if speeds else f"DLC {dlc}")
    count = int(lacking.sum())
    if count == 1:
        return f"1 planned case has no usable run: {places[0]}. Supply its run, or take it off the DLC sheet."
    return (
        f"{count} planned cases have no usable run: {'; '.join(places)}. Supply them, or take them off the DLC sheet."
    )


def _errors(evaluation: Evaluation, dlcs: tuple[str, ...]) -> list[Finding]:
    """The errors that may bear on these DLCs: the first for each set of sensors."""
    runs = evaluation.runs
    first: dict[tuple[str, ...], Finding] = {}
    for finding in (*defects(evaluation), *copies(evaluation)):
        if finding.severity != "error" or (finding.kind == "missing" and finding.run is None):
            continue  # Planned cases are counted by DLC in `_missing_cases`.
        position = runs.position.get(finding.run) if finding.run else None
        if position is None or runs.dlc[position] in dlcs:
            first.setdefault(finding.sensors, finding)
    return list(first.values())


def cautions(evaluation: Evaluation, analysis: Analysis | None) -> list[str]:
    """What a reader of this analysis's results must know of the runs behind them. With None, of all included runs."""
    return cautions_on(
        evaluation, dlcs_for(evaluation, analysis) if analysis else [case.id for case in evaluation.basis.cases]
    )


def cautions_on(evaluation: Evaluation, dlcs: Collection[str]) -> list[str]:
    """A message for each way in which these DLCs' runs are incomplete: missing cases, errors, files that have gone."""
    dlcs = tuple(dlcs)

    def find() -> list[str]:
        planned = tuple(
            case.id for case in evaluation.basis.cases if case.id in dlcs and (case.fatigue or case.ultimate)
        )
        found = (_missing_cases(evaluation, planned), _faulty_runs(evaluation, dlcs), _gone_runs(evaluation, dlcs))
        return [*filter(None, found), *_doubts(evaluation, dlcs)]

    return list(
        evaluation.cache(("cautions", dlcs, evaluation.campaign.snapshot.revision, evaluation.basis.rainflow), find)
    )


def with_caution(frame: pd.DataFrame, messages: Sequence[str]) -> pd.DataFrame:
    """The frame with these messages in its column `caution`, after any that a row has. Without any, as it is."""
    if not messages:
        return frame
    text = " ".join(messages)
    if "caution" in frame:
        return frame.assign(caution=[f"{had} {text}" if isinstance(had, str) else text for had in frame["caution"]])
    return frame.assign(caution=text)


def _faulty_runs(evaluation: Evaluation, dlcs: tuple[str, ...]) -> str | None:
    """Runs that count although they have an error, such as those cut short. Those left out are in `left_out`."""
    runs, readable = evaluation.runs, evaluation.campaign.readable
    kinds: dict[str, str] = {}
    for finding in defects(evaluation):
        if finding.severity == "error" and finding.kind not in _LEAVING_OUT and finding.run in runs.position:
            position = runs.position[finding.run]
            if readable[position] and runs.dlc[position] in dlcs:
                kinds.setdefault(finding.run, finding.kind)
    if not kinds:
        return None
    names = listed([f"{run} ({kind})" for run, kind in kinds.items()], 3)
    count = "a run that has" if len(kinds) == 1 else f"{len(kinds):,} runs that have"
    return f"These numbers rest on {count} an error: {names}. The quality findings say more."


def _gone_runs(evaluation: Evaluation, dlcs: tuple[str, ...]) -> str | None:
    """A run whose file has gone may have been deleted because it was bad. Where all are away, the store stands in."""
    campaign = evaluation.campaign
    counted = np.flatnonzero(campaign.gone & evaluation.included & campaign.readable)
    counted = counted[np.isin(evaluation.runs.dlc[counted], dlcs)]
    if campaign.gone.all() or campaign.basis.res_archived or not len(counted):
        return None
    names = listed(evaluation.runs.ids[counted], 3)
    if len(counted) == 1:
        return f"These numbers still include {names}, whose file has gone. If it was deleted on purpose, exclude it."
    return (
        f"These numbers still include {len(counted):,} runs whose files have gone: {names}. If they were deleted "
        "on purpose, exclude them."
    )
