"""Whether a changed design may pass: no load is much more severe than the base's, and no run is lost."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from loadlens.core.campaign.evaluation import Evaluation, Names
from loadlens.core.model.arrays import Bools
from loadlens.core.model.basis import Sensor
from loadlens.core.results.checks.completeness import Analysis, dlcs_for, why_incomplete
from loadlens.core.results.checks.defects import defects, listed
from loadlens.core.results.comparison.lives import life_table
from loadlens.core.results.comparison.loads import load_table
from loadlens.core.results.comparison.pairing import Pair
from loadlens.core.results.components.sums import incomplete_parts, part_sums, rated_parts
from loadlens.core.results.fatigue.assessed import why_outside
from loadlens.core.results.fatigue.dels import lifetime_dels, requests_for
from loadlens.core.results.surface.inputs import surfaces
from loadlens.core.results.ultimate.extremes import SIGNS

FAILED, NO_VERDICT = "failed", "no verdict"
#: A change that passes the limit by less than this is rounding.
_ROUNDING = 1e-9
#: The errors by which a run that is there gives less than it should.
_LOSSES = ("short", "nan", "frozen", "channel", "unreadable")

#: The verdict, its kind, the sensor concerned if any, and the message.
Objection = tuple[str, str, str | None, str]


def _loads(frame: pd.DataFrame, limit: float) -> Iterator[Objection]:
    for row in frame.to_dict("records"):
        what = f"{row['sensor']}'s {'DEL' if row['quantity'] == 'del' else row['quantity']}"
        sizes = f"from {row['base']:.6g} to {row['other']:.6g} {row['unit']}".strip()
        if isinstance(row["problem"], str):
            yield NO_VERDICT, "problem", row["sensor"], row["problem"]
        elif row["change"] > limit + _ROUNDING:
            yield FAILED, "load", row["sensor"], f"{what} is {100 * row['change']:.4g} % more severe: {sizes}."
        elif row["base"] == 0 and SIGNS.get(row["quantity"], 1.0) * row["other"] > 0:
            yield FAILED, "load", row["sensor"], f"{what} goes {sizes}."


def _lives(frame: pd.DataFrame, limit: float) -> Iterator[Objection]:
    """A part is held to the limit by the stress that its utilisation stands for, and may not go from lasting to not."""
    for row in frame[frame["verdict_base"].notna()].to_dict("records"):
        name, verdicts = row["detail"], (row["verdict_base"], row["verdict_other"])
        sizes = f"{name}'s utilisation goes from {row['utilisation_base']:.4g} to {row['utilisation_other']:.4g}"
        if row["change"] > limit + _ROUNDING:
            yield FAILED, "life", name, f"{sizes}, as from {100 * row['change']:.4g} % more stress."
        elif verdicts == ("ok", "exceeded"):
            yield FAILED, "life", name, f"{sizes}: it no longer lasts."
        elif np.isnan(row["change"]):
            yield NO_VERDICT, "problem", name, f"{name}: {row['note'] if pd.isna(row['problem']) else row['problem']}"


def _whole_runs(evaluation: Evaluation) -> Bools:
    """The runs that count in a result, and have no error that takes from them."""
    campaign, runs = evaluation.campaign, evaluation.runs
    counts = np.array([case.fatigue or case.ultimate for case in evaluation.basis.cases])[runs.row]
    whole = (
        evaluation.included
        & campaign.readable
        & counts
        & ~(campaign.gone & ~(campaign.gone.all() | campaign.basis.res_archived))
    )
    for finding in defects(evaluation):
        if finding.severity == "error" and finding.kind in _LOSSES and finding.run in runs.position:
            whole[runs.position[finding.run]] = False
    return whole


def _lost_runs(pair: Pair) -> Iterator[Objection]:
    """Runs with no twin by name or tags, such as those with new seeds, may stand in for each other in a wind bin."""
    base, other, twins = pair.base.runs, pair.other.runs, pair.twins
    ours, theirs = _whole_runs(pair.base), _whole_runs(pair.other)
    spare = theirs.copy()
    spare[twins[twins >= 0]] = False
    stand_ins = pd.Series(zip(other.dlc[spare], map(str, other.wsp[spare]), strict=True)).value_counts().to_dict()
    lost = []
    for run in np.flatnonzero(ours & ~((twins >= 0) & theirs[twins])).tolist():
        place = base.dlc[run], str(base.wsp[run])
        if twins[run] < 0 and stand_ins.get(place, 0) > 0:
            stand_ins[place] -= 1
        else:
            lost.append(base.ids[run])
    if lost:
        message = f"{pair.other.basis.path} has lost {len(lost):,} of the base's runs: {listed(lost)}."
        yield FAILED, "lost runs", None, f"{message} They are absent, excluded, unreadable or cut short."


def _unmatched(pair: Pair, names: Names, analysis: Analysis) -> Iterator[Objection]:
    compared = {ours.name for ours, _ in pair.sensors(names, analysis)}
    for sensor in pair.base.sensors(names, lambda sensor: True):
        if getattr(sensor, analysis) and sensor.name not in compared:
            message = f"{pair.other.basis.path} has no sensor {sensor.name} marked {analysis.title()}, as the base has."
            yield NO_VERDICT, "sensor", sensor.name, f"{message} Add it, or name the sensors to compare."
    for dlc in (dlc for dlc in dlcs_for(pair.base, analysis) if dlc not in dlcs_for(pair.other, analysis)):
        message = f"DLC {dlc} counts in the base's {analysis} loads, and not in those of {pair.other.basis.path}."
        if compared:
            yield FAILED, "lost runs", None, message


def _incomplete(evaluation: Evaluation, sensors: list[Sensor], analysis: Analysis) -> Iterator[Objection]:
    for sensor in sensors:
        if reason := why_incomplete(evaluation, sensor, dlcs_for(evaluation, analysis), 0):
            yield NO_VERDICT, "incomplete", None, f"{evaluation.basis.path}: {reason}"
    if analysis == "fatigue" and sensors and surfaces(evaluation):
        outside = lifetime_dels(evaluation, requests_for(sensors, None))["outside"].to_numpy()
        for reason in filter(None, why_outside(outside)):
            yield NO_VERDICT, "incomplete", None, f"{evaluation.basis.path}: {reason}"


def objections(pair: Pair, names: Names, limit: float) -> pd.DataFrame:
    """`limit` is the change that is still allowed, as a fraction."""
    frame = load_table(pair, names)
    lives = life_table(pair) if names is None else None
    found = [*_loads(frame, limit), *(() if lives is None else _lives(lives, limit)), *_lost_runs(pair)]
    if lives is not None and len(lives):
        for evaluation in (pair.base, pair.other):
            reasons = incomplete_parts(evaluation, part_sums(evaluation, rated_parts(evaluation)))
            found += [(NO_VERDICT, "incomplete", None, f"{evaluation.basis.path}: {why}") for why in reasons if why]
    analyses: tuple[Analysis, ...] = ("fatigue", "ultimate")
    for analysis in analyses:
        found += _unmatched(pair, names, analysis)
        for side, evaluation in enumerate((pair.base, pair.other)):
            found += _incomplete(evaluation, [both[side] for both in pair.sensors(names, analysis)], analysis)
    if frame.empty and (lives is None or lives["change"].isna().all()):
        found.append((NO_VERDICT, "sensor", None, "The workbooks mark no sensor of one name for the same analysis."))
    elif frame["left_out"].any() and not found:
        found.append((NO_VERDICT, "incomplete", None, "Some runs give a sensor no value. Mend or exclude them."))
    rows = sorted(dict.fromkeys(found), key=lambda row: row[0] != FAILED)
    return pd.DataFrame(rows, columns=["verdict", "kind", "sensor", "message"])
