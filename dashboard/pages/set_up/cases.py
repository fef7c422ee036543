"""The draft's DLCs: their runs by wind speed, their cells, and the climate."""

from collections import Counter
from dataclasses import replace
from functools import partial

import pandas as pd

from loadlens.core import InputError
from loadlens.core.workbook.new_file import text_of
from loadlens.dashboard.cards.case_matrix import matrix_table
from loadlens.dashboard.cards.content import Card, Column, Control, Empty, Row, Table
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.pages.set_up.draft import (
    Drafted,
    cell_column,
    cell_frame,
    correct,
    drafted,
    set_cells,
    state_faults,
)
from loadlens.dashboard.pages.set_up.runs import add_rule
from loadlens.dashboard.state.selection import Update
from loadlens.dashboard.state.view import BaseView
from loadlens.dashboard.style.colours import fatigue_first_colours
from loadlens.dashboard.style.text import exact, figure

_SETTINGS = {"Load": "Load", "PSF": "PSF", "Settling": "Settling [s]", "Duration": "Duration [s]"}
_VARIABLES = {
    "Vref": "Vref [m/s]",
    "weibull_a": "or Weibull A [m/s]",
    "weibull_k": "Weibull k",
    "lifetime": "Lifetime [years]",
}


def _dlc_frame(found: Drafted) -> pd.DataFrame:
    sheet = found.draft.sheets["DLC"]
    return cell_frame([text_of(row["DLC"]) for row in sheet.rows], list(sheet.rows), list(sheet.columns))


def _coloured_dlc(frame: pd.DataFrame, key: str) -> Column:
    colours = fatigue_first_colours(dict(zip(frame["DLC"], frame["Load"], strict=True)))
    return Column(key, "DLC", colour=lambda row: colours.get(row[key]))


@card("Runs by DLC and wind speed [m/s]")
def drafted_matrix(view: BaseView, card: Card) -> Table:
    found = drafted(view, card)
    if found.preview.bins is None:
        raise Empty("This follows when the faults below are mended.")
    for warning in found.preview.warnings:
        card.say("warning", warning)
    frame = _dlc_frame(found)
    dlcs = {row["DLC"]: {"description": row["Description"], "load": row["Load"]} for row in frame.to_dict("records")}
    return matrix_table(card, found.preview.bins, dlcs, _coloured_dlc(frame, "dlc"))


@card("DLCs")
def drafted_dlcs(view: BaseView, card: Card) -> Table:
    found = drafted(view, card)
    card.note = (
        "Load is U for ultimate, F for fatigue, U/F for both, or blank for neither. A new id moves all of a DLC's runs"
    )
    state_faults(
        found,
        card,
        lambda sheet, column: sheet == "Runs" or (sheet == "DLC" and column in ("DLC", "Measured", *_SETTINGS)),
    )
    frame, counts = _dlc_frame(found), Counter(run.dlc for run in found.draft.runs if not (run.excluded or run.missing))

    def rename(row: Row, text: str) -> Update:
        if not text.strip():
            raise InputError("A DLC needs an id. To leave it out, clear its Load.")
        return add_rule("dlc", text, dlc=row["key"])

    measured = Column(
        "is_measured",
        "Measured",
        edit=lambda row, on: set_cells("dlcs", row["key"], Measured="x" * on),
        tip=lambda _: "Its runs are measured records, which are binned by their mean wind.",
    )
    columns = [
        Column("DLC", "DLC", edit=rename, letters=5),
        Column("Description", "Situation"),
        Column("runs", "Runs", exact),
    ]
    columns += [cell_column(found, "DLC", column, label) for column, label in _SETTINGS.items()]
    frame = frame.assign(runs=frame["DLC"].map(counts), is_measured=frame["Measured"] != "")
    return Table(frame, [*columns, measured], rows=40)


@card("How often each DLC occurs")
def drafted_shares(view: BaseView, card: Card) -> Table:
    found = drafted(view, card)
    card.note = (
        "A share is a percentage of the lifetime, hours a year (50h) or events a year (#10). Hover over a cell for more"
    )
    state_faults(found, card, lambda sheet, column: sheet == "DLC" and column not in ("DLC", "Measured", *_SETTINGS))
    frame, bins = _dlc_frame(found), found.preview.bins

    def column(name: str, label: str, letters: int = 6) -> Column:
        """Only a fatigue DLC needs shares."""
        needed = not name.endswith("_dist")
        plain = cell_column(found, "DLC", name, label, letters)
        return replace(plain, editable=lambda row: needed or row[name] or "F" in row["Load"].upper())

    columns = [_coloured_dlc(frame, "DLC"), column("DLC_dist", "Share"), column("WSP", "Wind speeds [m/s]", 12)]
    columns += [column("WSP_dist", "Their shares", 12), column("WSP_edges", "Their bins [m/s]", 12)]
    for name in (name for name in frame.columns if f"{name}_dist" in frame and name not in ("DLC", "WSP")):
        columns += [
            column(name, "Directions [°]" if name == "Wdir" else name, 8),
            column(f"{name}_dist", "Their shares", 8),
        ]
    hours = pd.Series() if bins is None else bins.groupby("dlc")["hours"].sum()
    frame = frame.assign(hours=frame["DLC"].map(hours).where(frame["Load"].str.upper().str.contains("F")))
    return Table(frame, [*columns, Column("hours", "Hours a year", figure)], rows=40)


@card("Climate and lifetime", 340)
def climate_and_life(view: BaseView, card: Card) -> None:
    found = drafted(view, card)
    card.note = "Vref is 50, 42.5 or 37.5 m/s in IEC class I, II or III. The mean wind is a fifth of it"
    values = {row["Name"]: text_of(row["Value"]) for row in found.draft.sheets["Variables"].rows}

    def setting(name: str, text: str) -> Update:
        cells = {name: text.strip()}
        if text.strip() and name in ("Vref", "weibull_a"):  # One of the two gives the mean wind.
            cells = {"Vref": "", "weibull_a": ""} | cells
        return correct(lambda plain: plain.setdefault("variables", {}).update(cells))

    card.controls = [
        Control("number", label, partial(setting, name), values[name], hint="2" * (name == "weibull_k"))
        for name, label in _VARIABLES.items()
    ]
    if not found.corrections.variables.keys() & {"Vref", "weibull_a"}:
        card.say("warning", "The runs do not tell the climate, so this one is a guess.")
    state_faults(found, card, lambda sheet, _: sheet == "Variables")
