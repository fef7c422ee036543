"""Findings that come from comparing runs: copies, diverged runs, outliers, lost seeds, and wrong winds."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from loadlens.core.analysis.statistics import DIVERGED
from loadlens.core.campaign.cases import BIN_TAGS, numbered
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.campaign.matching import show
from loadlens.core.model.arrays import Bools, Floats, Ints
from loadlens.core.model.errors import Finding
from loadlens.core.results.checks.defects import listed
from loadlens.core.results.statistics import bounds, moment

#: An outlier's extreme is further from its siblings' median than both of these: a number of their median
#: deviations, and a share of their usual range.
OUTLIER_DEVIATIONS = 10
OUTLIER_RANGE = 0.5
#: A run whose range is below this share of its siblings' has a channel that is stuck.
STUCK_RANGE = 0.1
FEWEST_SIBLINGS = 3
#: A run whose largest magnitude is this many times that of every other run is an outlier, siblings or none.
TOWERING = 1000
#: A mean wind may differ from its tag by the larger of these: m/s, and a share of the tag.
WIND_SLACK = (1.0, 0.06)
#: In a run shorter than this many seconds a gust may shift the mean, so the wind need only reach its tag.
STEADY_SECONDS = 300


def _copies(evaluation: Evaluation) -> Iterator[Finding]:
    """Runs in which every sensor moves alike. Copies in different DLCs are a common and harmless reuse."""
    campaign = evaluation.campaign
    runs = np.flatnonzero(evaluation.included & campaign.readable)
    group = np.unique(campaign.snapshot.facts["samples"][runs], return_inverse=True)[1]
    moving = np.zeros(len(evaluation.runs), dtype=bool)
    for sensor in evaluation.basis.sensors:
        std = np.nan_to_num(moment(campaign, sensor, "std"))
        moving |= (std > 0).any(axis=0)
        group = numbered(len(runs), [group, *std[:, runs], *np.nan_to_num(moment(campaign, sensor, "mean")[:, runs])])
        alike = np.bincount(group)[group] > 1
        runs, group = runs[alike], group[alike]
        if not len(runs):
            return
    first: dict[int, int] = {}
    first_in_dlc: dict[tuple[int, int], int] = {}
    for run, number in zip(runs[moving[runs]], group[moving[runs]], strict=True):
        anywhere = first.setdefault(number, run)
        in_dlc = first_in_dlc.setdefault((number, evaluation.runs.row[run]), run)
        if anywhere != run:
            name, other = evaluation.runs.ids[[run, anywhere if in_dlc == run else in_dlc]]
            message = f"{name} has the same content as {other}, and counts as a run of its own. Replace a duplicate."
            yield Finding("warning" if in_dlc == run else "error", "duplicate", message, name)


def _peers(evaluation: Evaluation, usable: Bools) -> list[tuple[Ints, Bools]]:
    """Tables with a group of runs in each row, and which of them are judged by that group.

    A case of too few seeds is compared with its whole wind bin. The runs of a surface are held against that.
    """
    scattered = np.array([bool(case.surface) for case in evaluation.basis.cases])[evaluation.runs.row]
    used, judged, tables = np.flatnonzero(usable & ~scattered), np.zeros(len(usable), dtype=bool), []
    for groups in (evaluation.runs.siblings[used], evaluation.runs.bin[used]):
        sizes = np.bincount(groups)[groups]
        order = np.lexsort((groups, sizes))
        for size in np.unique(sizes[sizes >= FEWEST_SIBLINGS]):
            table = used[order[slice(*np.searchsorted(sizes[order], [size, size + 1]))]].reshape(-1, size)
            if len(table := table[~judged[table].all(axis=1)]):
                tables.append((table, ~judged[table]))
                judged[table] = True
    return tables


def _medians(table: Floats) -> Floats:
    """Of each row. Sorting is quicker than NumPy's own median."""
    rising, count = np.sort(table, axis=1), table.shape[1]
    return (rising[:, [(count - 1) // 2]] + rising[:, [count // 2]]) / 2


def _odd(low: Floats, high: Floats) -> Bools:
    usual = _medians(high - low)
    odd = high - low < STUCK_RANGE * usual
    for values in (low, high):
        distance = np.abs(values - _medians(values))
        odd |= distance > np.maximum(OUTLIER_DEVIATIONS * _medians(distance), OUTLIER_RANGE * usual)
    return odd


def _towering(size: Floats) -> list[int]:
    """The run, if there is one, whose size dwarfs that of every other. It needs no sibling seeds to be found."""
    if len(size) < 2:
        return []
    second, largest = np.argpartition(size, -2)[-2:]
    return [int(largest)] if size[largest] > TOWERING * size[second] > 0 else []


def _outliers(evaluation: Evaluation) -> Iterator[Finding]:
    """Runs that have diverged, and runs far from their like."""
    diverged: dict[int, dict[str, float]] = {}
    odd: dict[int, list[str]] = {}
    peers: dict[bytes, list[tuple[Ints, Bools]]] = {}
    for sensor in evaluation.basis.sensors:
        low, high = bounds(evaluation.campaign, sensor)
        usable = evaluation.included & np.isfinite(low)
        size = np.where(usable, np.maximum(-low, high), 0.0)
        for run in np.flatnonzero(size > DIVERGED).tolist():
            diverged.setdefault(run, {})[sensor.name] = size[run]
        if not (sensor.fatigue or sensor.ultimate):
            continue
        if (key := usable.tobytes()) not in peers:
            peers = {key: _peers(evaluation, usable)}
        found = set(_towering(size))
        for table, judged in peers[key]:
            found.update(table[_odd(low[table], high[table]) & judged].tolist())
        for run in found:
            odd.setdefault(run, []).append(sensor.name)
    for run, sizes in sorted(diverged.items()):
        name = evaluation.runs.ids[run]
        message = (
            f"{name} has diverged: its values reach {max(sizes.values()):.3g} in {listed(sizes)}. "
            "Simulate it again, or exclude it."
        )
        yield Finding("error", "diverged", message, name)
    for run in sorted(odd.keys() - diverged.keys()):
        name = evaluation.runs.ids[run]
        message = f"{name} is an outlier, far from its sibling seeds in {listed(odd[run])}. Look at it before use."
        yield Finding("warning", "outlier", message, name)


def _seeds(evaluation: Evaluation) -> Iterator[Finding]:
    """A workbook plans cases and not seeds, so a run that left no file shows only beside the other wind speeds."""
    runs = evaluation.runs
    _, firsts, counts = np.unique(runs.case, return_index=True, return_counts=True)
    kept = np.bincount(runs.case, evaluation.included).astype(int)
    in_use = np.bincount(runs.case, evaluation.included & evaluation.campaign.readable) > 0
    for row, case in enumerate(evaluation.basis.cases):
        of_row = np.flatnonzero(runs.row[firsts] == row)
        if not (len(of_row) and (case.fatigue or case.ultimate)) or row in runs.by_probability or case.measured:
            continue
        if case.scatter_tags or case.surface:  # Its cells or bins may well differ in their numbers of runs.
            continue
        tags = [tag.name for tag in case.tags if tag.values and tag.name not in BIN_TAGS]
        alike = pd.Series(kept[of_row]).groupby(numbered(len(of_row), [runs.tag(tag)[firsts[of_row]] for tag in tags]))
        usual = alike.quantile(0.5, interpolation="lower").to_numpy()[alike.ngroup()]
        few = (counts[of_row] < usual) & in_use[of_row]
        cases = [
            " ".join(f"{tag} {show(runs.tag(tag)[firsts[number]])}" for tag in ("wsp", *tags))
            + f" ({counts[number]} of {wanted})"
            for number, wanted in zip(of_row[few], usual[few], strict=True)
        ]
        if cases:
            message = (
                f"DLC {case.id} has fewer seeds at {listed(cases)} than at most wind speeds. The results rest "
                "on the runs that are there. If one crashed and left no file, simulate it again."
            )
            yield Finding("info", "seeds", message)


def _winds(evaluation: Evaluation) -> Iterator[Finding]:
    """The channel may be the wind's speed or its component along the rotor's axis, so both are accepted."""
    facts, runs = evaluation.campaign.snapshot.facts, evaluation.runs
    direction = pd.to_numeric(runs.tags["wdir"], errors="coerce").fillna(0) if "wdir" in runs.tags else 0.0
    slack = np.maximum(WIND_SLACK[0], WIND_SLACK[1] * runs.wsp)
    least, most = runs.wsp * np.abs(np.cos(np.radians(np.asarray(direction)))) - slack, runs.wsp + slack
    lasting = (evaluation.campaign.duration >= STEADY_SECONDS) | (evaluation.bins.fatigue & evaluation.bins.timed)[
        runs.bin
    ]
    low = np.where(lasting, np.abs(facts["wind_mean"]), np.maximum(facts["wind_min"], -facts["wind_max"]))
    high = np.where(lasting, np.abs(facts["wind_mean"]), np.maximum(facts["wind_max"], -facts["wind_min"]))
    simulated = np.array([not case.measured for case in evaluation.basis.cases])[runs.row]
    for run in np.flatnonzero(evaluation.included & simulated & ((low > most) | (high < least))):
        name = runs.ids[run]
        message = (
            f"{name} has a mean wind of {facts['wind_mean'][run]:.3g} m/s, but is tagged {runs.wsp[run]:g} m/s and "
            "weighted as such. Check its name and its input."
        )
        yield Finding("warning", "wind", message, name)


def copies(evaluation: Evaluation) -> list[Finding]:
    """Runs that have the same content as another."""
    return evaluation.included_runs.cache("copies", lambda: list(_copies(evaluation)))


def unusual_runs(evaluation: Evaluation) -> list[Finding]:
    found = evaluation.included_runs.cache(
        "unusual runs", lambda: [*copies(evaluation), *_outliers(evaluation), *_winds(evaluation)]
    )
    return [
        *found,
        *evaluation.cache("lost seeds", lambda: list(_seeds(evaluation))),
    ]  # A selection outlasts edits of DLCs.
