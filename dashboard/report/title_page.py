"""What it takes to repeat a report: its title page, and its edits and exclusions."""

import hashlib
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from loadlens.core import InputError
from loadlens.dashboard.cards.conditions import air_note
from loadlens.dashboard.cards.conventions import psf_note
from loadlens.dashboard.charts.static.lettering import printable
from loadlens.dashboard.report.document import Report
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import exact, percent, plural, sentence, with_unit

#: Edits and exclusions that the title page names. A table has them all.
NAMED = 8
_COUNTING = {
    "astm": "Rainflow counting by ASTM E1049, without binning. The residue counts as half cycles.",
    "windap": "Windap's rainflow counting, on 255 levels with a threshold of 255/50.",
}
_CHANNELS = {
    "worst": "A sensor of several channels takes the one with the most lifetime damage.",
    "mean": "A sensor of several channels takes the mean of their damage.",
}
_SETTINGS = {"share": "share of the lifetime", "psf": "PSF", "m": "m", "neq": "Neq", "lult": "Lult"}
_OF_DETAILS = {"curve": "curve", "scf": "SCF", "gamma": "Gamma", "dff": "DFF"}
_OF_DETAILS |= {"thickness": "wall [m]", "size_exponent": "size exponent"}


def checksum(file: Path | tuple[str, bytes]) -> str:
    """Of a file, or of an upload's name and bytes."""
    try:
        return hashlib.sha256(file.read_bytes() if isinstance(file, Path) else file[1]).hexdigest()
    except OSError as error:
        raise InputError(f"{file} cannot be read ({error.strerror}). Check its path.") from error


def opened_checksum(view: View) -> str:
    """The workbook's checksum, if the file is still the one that these numbers come from."""
    digest = checksum(view.catalogue.root / view.workbook)
    if view.catalogue.open(view.workbook).result is not view.design.original.project:
        raise InputError("The workbook or its runs have changed since you opened it. Press ↻, and try again.")
    return digest


def _full(value: float | None) -> str:
    return "none" if value is None or pd.isna(value) else exact(value, 12)


def changes(view: View) -> pd.DataFrame:
    """The user's edits, then what the workbook itself leaves out."""
    original, rows = view.design.original, []
    for kind, edits in view.edits.items():
        for key, value in edits.items():
            of_dlc = kind in ("dlcs", "share", "psf")
            if kind == "units":
                continue
            if kind == "sensors":
                change = with_unit(f"added as {value}", view.edits.get("units", {}).get(key, ""))
            elif kind == "scatter":
                change = "scatter table in place of the workbook's"
                change += f" (SHA-256 {checksum((key, value.encode(errors='replace')))})" if value else ""
            elif kind in _OF_DETAILS:
                stated = getattr(original.details[key], kind)
                now, was = (value, stated.name) if kind == "curve" else (_full(value), _full(stated))
                change = f"{_OF_DETAILS[kind]} {now} in place of {was}"
            elif kind in _SETTINGS:
                before = (original.dlcs if of_dlc else original.sensors).get(key)
                change = f"{_SETTINGS[kind]} {_full(value)}" + (f" in place of {_full(before[kind])}" if before else "")
            else:
                change = "included" if value else "excluded"
            rows.append(("Edit", f"DLC {key}" if of_dlc else key, change))
    rows += [("Workbook", f"DLC {dlc}", "excluded") for dlc, row in original.dlcs.items() if not row["included"]]
    excluded = original.runs.index[original.runs["status"] == "excluded"]
    rows += [("Workbook", run, "excluded") for run in excluded if run not in view.edits.get("runs", {})]
    return pd.DataFrame(rows, columns=["source", "what", "change"])


def _listed(rows: pd.DataFrame) -> str:
    named = [f"{what}: {change}" for what, change in rows[["what", "change"]].head(NAMED).to_numpy()]
    rest = [f"and {len(rows) - NAMED:,} more, in the table of edits and exclusions"] if len(rows) > NAMED else []
    return "; ".join(named + rest) or "None"


def _climate(view: View) -> tuple[str, str]:
    """In brief, and in full."""
    weibull: Any = view.project.settings["weibull"]
    if view.site:
        brief = f"the wind of turbine {view.site.name}"
        return brief, f"T{brief[1:]}, in {plural(len(view.site.sectors), 'sector')}, in place of the workbook's"
    numbers = weibull and f"A = {_full(weibull[0])} m/s, k = {_full(weibull[1])}"
    if (view.a, view.k) != (None, None):
        return f"Weibull A {exact(weibull[0])} m/s, k {exact(weibull[1])}", f"Weibull {numbers}, not the workbook's"
    return "the workbook's climate", "The workbook's own distributions" + (
        f". Its Weibull has {numbers}" if weibull else ""
    )


def title_page(view: View, digest: str, scope: list[tuple[str, str]]) -> Report:
    """A report with no blocks yet. `digest` is the checksum of the workbook as it was opened."""
    settings: dict[str, Any] = view.project.settings
    changed, (wind, climate) = changes(view), _climate(view)
    edits, program = changed[changed["source"] == "Edit"], f"loadlens {version('loadlens')}"
    air = air_note(view)
    tails = "Folded into the outermost bins" if settings["fold_tails"] else "Not folded in"
    scaled = "scaled to sum to 1" if settings["renormalise"] else "not renormalised"
    facts = [
        ("Made", f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC, by {program}"),
        ("Workbook", view.workbook),
        ("SHA-256", digest),
        ("Runs", ", ".join(f"{count:,} {status}" for status, count in view.design.statuses.items())),
        ("Climate", climate),
        *([("Conditions", f"{sentence(air)}, in the DLCs that have a Surface")] if air else []),
        ("Wind beyond the bins", f"{tails}. The bins' probabilities are {scaled}."),
        ("Lifetime", f"{_full(settings['years'])} years of 8760 hours, {percent(view.project.coverage)} covered"),
        ("Edits", _listed(edits)),
        ("Excluded by the workbook", _listed(changed.drop(edits.index))),
        ("Counting", f"{_COUNTING[settings['rainflow']]} {_CHANNELS[settings['channels']]}"),
        (
            "DELs",
            "Ranges, not amplitudes: PSF × (Σ weight · Σ n · S^m / Neq)^(1/m), with a fatigue PSF of "
            f"{_full(settings['psf_fatigue'])}. Goodman's correction applies only to a sensor with a Lult. "
            "Short-term DELs are at 1 Hz, without PSF.",
        ),
        ("Extremes", f"W{psf_note(view)[1:]}, by each DLC's characteristic method. Statistics have no PSF or weights."),
        *scope,
    ]
    stamp = [f"{view.workbook} ({digest[:8]})", wind, *filter(None, [air]), f"{exact(settings['years'])} years"]
    stamp += ([plural(len(edits), "edit")] if len(edits) else []) + [program]
    facts = [(name, printable(text)) for name, text in facts]
    return Report("Load report", printable(view.workbook), printable(" · ".join(stamp)), facts)
