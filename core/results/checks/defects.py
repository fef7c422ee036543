"""Findings that the store's index alone shows. They are cheap, so they go with every result."""

import itertools
import math
from collections import Counter
from collections.abc import Collection, Iterator

import numpy as np

from loadlens.core.analysis.units import unit_key
from loadlens.core.analysis.wind import HOURS_A_YEAR
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.campaign.matching import show
from loadlens.core.model import advice
from loadlens.core.model.basis import Sensor
from loadlens.core.model.errors import Finding
from loadlens.core.model.signal import refs
from loadlens.core.results.checks.records import record_findings
from loadlens.core.results.checks.scatter import scatter_findings
from loadlens.core.results.surface.air import Air
from loadlens.core.results.surface.inputs import surfaces
from loadlens.core.store.channels import Layout
from loadlens.core.store.recipes import signal_key
from loadlens.core.store.sensor_recipes import standard

#: The lifetime covered may lie between these without a finding: bins seldom reach the far tail of the wind.
COVERAGE = (0.95, 1.01)
#: A run shorter than this share of its DLC's usual length is taken to be cut short.
SHORT = 0.95
#: Missing cases that are listed one by one, in each DLC.
LISTED_CASES = 1000
_STILL_COUNTS = " It counts as it is. If it crashed, simulate it again or exclude it."


def _unread(evaluation: Evaluation) -> Iterator[Finding]:
    campaign, ids = evaluation.campaign, evaluation.runs.ids
    for run in np.flatnonzero(evaluation.included & ~campaign.readable).tolist():
        file, cause = campaign.snapshot.entries[run].file, campaign.note(run).error
        if campaign.gone[run]:
            cause = cause or "The store has no numbers for it with this Settling and Duration."
            cause = f"{file} has gone. {cause} Restore it. {advice.PRUNE}"
        cause = cause or f"{file} is not in the store yet. {advice.BUILD}"
        yield Finding("error", "unreadable", f"{cause} The run is left out of every result.", ids[run])


def _vanished(evaluation: Evaluation) -> Iterator[Finding]:
    campaign, entries, ids = evaluation.campaign, evaluation.campaign.snapshot.entries, evaluation.runs.ids
    gone = evaluation.included & campaign.readable & campaign.gone
    if campaign.gone.all():
        message = f"No result file is in {campaign.basis.results}: all numbers are the store's."
        yield Finding("info", "vanished", message)
    elif campaign.basis.res_archived and gone.any():
        yield Finding("info", "vanished", f"{gone.sum():,} run(s) are archived: their numbers are the store's.")
    for run in () if campaign.gone.all() or campaign.basis.res_archived else np.flatnonzero(gone).tolist():
        message = f"{entries[run].file} has gone, and its stored numbers still count. {advice.PRUNE}"
        yield Finding("warning", "vanished", message, ids[run])
    groups = campaign.snapshot.lacking(standard(evaluation.basis), gone) if gone.any() else []
    if lacking := [name for _, runs in groups for name in ids[runs]]:
        message = (
            f"The store lacks numbers that the workbook asks of {listed(lacking)}, whose files have gone. Results "
            "that need those numbers leave the runs out. Restore the files, or build the store where they are."
        )
        yield Finding("error", "vanished", message, lacking[0])


def _stale(evaluation: Evaluation) -> Iterator[Finding]:
    campaign, ids = evaluation.campaign, evaluation.runs.ids
    for run in np.flatnonzero(evaluation.included & campaign.readable & campaign.stale).tolist():
        message = f"{campaign.snapshot.entries[run].file} has changed, but its old numbers are used. {advice.BUILD}"
        yield Finding("error", "stale", message, ids[run])
    for run in np.flatnonzero(evaluation.included & campaign.snapshot.rewritten & ~campaign.gone).tolist():
        message = (
            f"{campaign.snapshot.entries[run].file} is not what the store has read, though its size and time are the "
            "same. Its old numbers are used. Restore the file, or give it a new modification time to have it read."
        )
        yield Finding("error", "rewritten", message, ids[run])


def _frozen(evaluation: Evaluation) -> Iterator[Finding]:
    """Runs in which all channels stand still, or a load that a sensor uses."""
    snapshot = evaluation.campaign.snapshot
    for run, note in sorted(snapshot.notes.items()):
        if not (note.frozen and evaluation.included[run] and snapshot.layout[run] >= 0):
            continue
        name, layout = evaluation.runs.ids[run], snapshot.layouts[snapshot.layout[run]]
        freezes = {freeze.channel: freeze for freeze in note.frozen}
        if whole := freezes.get(None):
            message = f"{name} freezes: every channel stands still from {whole.start:g} to {whole.end:g} s."
            yield Finding("error", "frozen", message + _STILL_COUNTS, name)
            continue
        users = [
            (sensor.name, channel)
            for sensor in evaluation.basis.sensors
            if not layout.fault(sensor.signals)
            for signal in sensor.signals
            for channel in layout.used(signal)
            if channel.nr in freezes
        ]
        if users:
            sensors, first = tuple(dict.fromkeys(sensor for sensor, _ in users)), freezes[users[0][1].nr]
            message = (
                f"{name} freezes in {listed(dict.fromkeys(channel.name for _, channel in users))}, from "
                f"{first.start:g} to {first.end:g} s, which bears on {listed(sensors)}."
            )
            yield Finding("error", "frozen", message + _STILL_COUNTS, name, sensors)


def _damaged(evaluation: Evaluation) -> Iterator[Finding]:
    """What the readers said, and signals that are not finite."""
    users: dict[str, dict[str, str]] = {}
    for sensor in evaluation.basis.sensors:
        for signal, label in zip(sensor.signals, evaluation.campaign.labels(sensor), strict=True):
            users.setdefault(signal_key(signal), {})[sensor.name] = label
    for run, note in sorted(evaluation.campaign.snapshot.notes.items()):
        if not (evaluation.included[run] and evaluation.campaign.snapshot.layout[run] >= 0):
            continue
        name, folder = evaluation.runs.ids[run], evaluation.runs.files[run].rpartition("/")[0]
        for warning in note.warnings:
            cut = "truncated" in warning.lower()
            message = f"In {folder}, {warning}" if folder else warning
            message += _STILL_COUNTS * cut
            yield Finding("error" if cut else "warning", "short" if cut else "file", message, name)
        if note.error:
            yield Finding("error", "unreadable", f"{note.error} Results that need it read again leave it out.", name)
        gaps = [(key, time) for key, time in note.gaps.items() if key in users]
        if gaps:
            labels = dict.fromkeys(label for key, _ in gaps for label in users[key].values())
            sensors = dict.fromkeys(sensor for key, _ in gaps for sensor in users[key])
            message = (
                f"{name} has NaN or overflow in {listed(labels)}, from {min(time for _, time in gaps):g} s. It is "
                f"left out of the results of {listed(sensors)}. Simulate it again, or exclude it."
            )
            yield Finding("error", "nan", message, name)


def listed(names: Collection[str], most: int = 6) -> str:
    shown = ", ".join(itertools.islice(names, most))
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


def _short(evaluation: Evaluation) -> Iterator[Finding]:
    campaign, duration = evaluation.campaign, evaluation.campaign.duration
    step = duration / (campaign.snapshot.facts["samples"] - 1)
    for row, case in enumerate(evaluation.basis.cases):
        of_row = np.flatnonzero((evaluation.runs.row == row) & evaluation.included & campaign.readable)
        if not len(of_row):
            continue
        usual = case.duration or np.sort(duration[of_row])[len(of_row) // 2]
        limit = usual - 1.5 * step[of_row] if case.duration else SHORT * usual
        for run in of_row[duration[of_row] < limit]:
            if not any("truncated" in warning.lower() for warning in campaign.note(run).warnings):
                name, against = (
                    evaluation.runs.ids[run],
                    "its Duration is" if case.duration else "its DLC's runs last",
                )
                message = f"{name} is short: it lasts {duration[run]:.6g} s, but {against} {usual:.6g} s."
                yield Finding("error", "short", message + _STILL_COUNTS, name)


def _difference(sensor: Sensor, layout: Layout, usual: Layout) -> tuple[str, str] | None:
    if fault := layout.fault(sensor.signals):
        return "channel", f"{fault} It is left out of the results of {sensor.name}."
    for signal in sensor.signals:
        for ref, channel, other in zip(refs(signal.formula), layout.used(signal), usual.used(signal), strict=True):
            if isinstance(ref.key, int) and channel.name.casefold().split() != other.name.casefold().split():
                fact = f"channel {ref.key} has the name '{channel.name}', but '{other.name}' in most runs"
                return "channel", f"{fact}, so {sensor.name} may mix two loads. Give its channels by name."
            if unit_key(channel.unit) != unit_key(other.unit):
                fact = f"{channel.name} has the unit '{channel.unit}', but '{other.unit}' in most runs"
                return (
                    "unit",
                    f"{fact}. {sensor.name} takes its numbers unconverted. Mend or exclude the run.",
                )
    return None


def _channels(evaluation: Evaluation) -> Iterator[Finding]:
    campaign = evaluation.campaign
    layouts = campaign.layouts()
    for sensor in evaluation.basis.sensors:
        usual = next((layout for _, layout in layouts if not layout.fault(sensor.signals)), None)
        for number, layout in layouts if usual else ():
            if usual and layout is not usual and (found := _difference(sensor, layout, usual)):
                for name in evaluation.runs.ids[evaluation.included & (campaign.snapshot.layout == number)]:
                    yield Finding("error", found[0], f"In {name}, {found[1]}", name)
        units = {unit_key(unit): unit for unit in campaign.file_units(sensor) if unit}
        if len(units) > 1 and not sensor.extreme_load:
            message = f"The channels of {sensor.name} differ in unit ({listed(units.values())}), so each has its own"
            yield Finding("warning", "unit", f"{message} results. If they should be alike, mend its Nr.")
        elif len(units) == 1 and sensor.unit and unit_key(sensor.unit) not in units:
            message = f"{sensor.name} has the unit '{sensor.unit}' in the workbook, but '{listed(units.values())}'"
            yield Finding("warning", "unit", f"{message} in the runs. Nothing is converted: use an Expression.")


def _missing(evaluation: Evaluation) -> Iterator[Finding]:
    runs = evaluation.runs
    usable = np.flatnonzero(evaluation.included & evaluation.campaign.readable)
    firsts = usable[np.unique(runs.case[usable], return_index=True)[1]]
    for row, case in enumerate(evaluation.basis.cases):
        if not (case.fatigue or case.ultimate) or case.scatter_tags or case.surface:
            continue
        by_probability = row in runs.by_probability
        tags = [t for t in case.tags if t.values and t.name != "dlc" and (t.name == "wsp" or not by_probability)]
        of_row = firsts[runs.row[firsts] == row]
        present = (
            set(zip(*(runs.tag(tag.name)[of_row] for tag in tags), strict=True)) if tags else {() for _ in of_row[:1]}
        )
        absent = (values for values in itertools.product(*(tag.values for tag in tags)) if values not in present)
        loss = " and ".join(
            (["its hours are lost"] if case.fatigue else []) + (["its extremes are unknown"] if case.ultimate else [])
        )
        supply = "Measure" if case.measured else "Simulate"
        for values in itertools.islice(absent, LISTED_CASES):
            which = "".join(f", {tag.name} {show(value)}" for tag, value in zip(tags, values, strict=True))
            message = f"DLC {case.id}{which} has no usable run, so {loss}. {supply} it, or take it off the row."
            yield Finding("error", "missing", message)
        more = math.prod(len(tag.values) for tag in tags) - len(present) - LISTED_CASES
        if more > 0:
            yield Finding("error", "missing", f"DLC {case.id} has {more} more planned cases with no usable run.")


def _probabilities(evaluation: Evaluation) -> Iterator[Finding]:
    """What exclusions take from the Runs sheet's probabilities. The workbook's reader checks the sheet's own sums."""
    runs = evaluation.runs
    kept, lost = (runs.per_bin(runs.share * chosen) for chosen in (evaluation.included, ~evaluation.included))
    for i in np.flatnonzero(np.isin(runs.bin_row, list(runs.by_probability)) & evaluation.bins.fatigue & (lost > 0)):
        if 0 < kept[i] < 1 - 1e-3:
            message = (
                f"The excluded runs of DLC {runs.bin_dlc[i]} at {runs.bin_wsp[i]:g} m/s have {100 * lost[i]:.4g} % of "
                "its time, which is lost. Include them, or raise the others' probabilities in the Runs sheet."
            )
            yield Finding("warning", "percentages", message)


def _overlaps(evaluation: Evaluation) -> Iterator[Finding]:
    """Winds to which several DLCs together give more than all their time."""
    bins = evaluation.bins
    used = bins.windy & bins.timed
    edges, share, dlc = bins.edges[used], bins.amount[used] / HOURS_A_YEAR, evaluation.runs.bin_dlc[used]
    points = np.unique(edges)
    stretches: dict[tuple[str, ...], list[tuple[float, float, float]]] = {}
    for low, high in itertools.pairwise(points):
        covering = (edges[:, 0] <= low) & (edges[:, 1] >= high)
        if high - low > 1e-9 and share[covering].sum() > 1.001 and len(set(dlc[covering])) > 1:
            stretches.setdefault(tuple(dict.fromkeys(dlc[covering])), []).append((low, high, share[covering].sum()))
    for dlcs, parts in stretches.items():
        message = (
            f"The wind bins of DLC {listed(dlcs)} overlap between {parts[0][0]:g} and {parts[-1][1]:g} m/s, and take "
            f"{100 * max(part[2] for part in parts):.4g} % of the time there. Mend DLC_dist or WSP_edges."
        )
        yield Finding("warning", "overlap", message)


def _same_names(evaluation: Evaluation) -> Iterator[Finding]:
    """Runs of one name in different folders. A name that tells no DLC, such as `run`, may well repeat."""
    repeated = {name.rpartition("/")[2] for name in evaluation.runs.ids if "/" in name}
    included = np.flatnonzero(evaluation.included).tolist() if repeated else ()
    runs = [evaluation.runs.item(run) for run in included if evaluation.runs.ids[run].rpartition("/")[2] in repeated]
    keys = [(run.id.rpartition("/")[2], run.row, tuple(sorted(run.tags.items()))) for run in runs]
    counts, first = Counter(keys), dict(zip(reversed(keys), reversed(runs), strict=True))
    for run, key in zip(runs, keys, strict=True):
        if counts[key] > 1 and first[key] is not run and "dlc" in key[0].lower():
            message = f"{run.file} has the same name as {first[key].file}. Both count. Remove a duplicate."
            yield Finding("error", "duplicate", message, run.id)


def _design_outside(evaluation: Evaluation) -> Iterator[Finding]:
    """Every index and change is against the design, so its own air must lie among the runs."""
    for surface in (surface for surface in surfaces(evaluation) if not surface.problem):
        [values], time = Air().values(evaluation, surface, np.ones(1)), evaluation.reference_factor[surface.bins]
        if time[surface.outside(surface.coordinates(values))].sum() > time.sum() / 2:
            ranges = zip(surface.names, values[0], surface.values.min(axis=0), surface.values.max(axis=0), strict=True)
            said = [f"{name} {value:g} (simulated from {low:.3g} to {high:.3g})" for name, value, low, high in ranges]
            message = f"The design's own conditions lie beyond the runs of DLC {surface.dlc}: {', '.join(said[1:])}."
            yield Finding("error", "surface", f"{message} Simulate runs round them, or mend the variables.")


def coverage(evaluation: Evaluation) -> list[Finding]:
    covered = float(evaluation.coverage(evaluation.included_runs.hours))
    if not evaluation.bins.fatigue.any() or COVERAGE[0] <= covered <= COVERAGE[1]:
        return []
    mend = (
        "The rest does no damage. Add runs or DLCs for it, or set fold_tails or renormalise."
        if covered < 1
        else "Some time counts twice: check DLC_dist, the wind bins and the counts of events."
    )
    return [Finding("warning", "coverage", f"The runs cover {100 * covered:.4g} % of the lifetime. {mend}")]


def defects(evaluation: Evaluation) -> list[Finding]:
    campaign = evaluation.campaign
    of_files = (_unread, _vanished, _stale, _damaged, _frozen, _short, _channels)
    checks = (
        *of_files,
        _missing,
        _probabilities,
        _overlaps,
        _same_names,
        record_findings,
        scatter_findings,
        _design_outside,
    )
    key = ("defects", campaign.snapshot.revision, evaluation.basis.rainflow)
    found = evaluation.cache(
        key, lambda: [*campaign.store.findings(), *(f for check in checks for f in check(evaluation))]
    )
    return [*evaluation.basis.findings, *campaign.findings, *found, *coverage(evaluation)]
