"""A user's draft: the survey of a folder, under their corrections."""

import json
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import pandas as pd
import param

from loadlens.core.draft.corrections import Corrections
from loadlens.core.draft.drafting import Draft, draft_workbook
from loadlens.core.draft.preview import Preview, preview
from loadlens.core.draft.survey import Survey, survey_folder
from loadlens.core.draft.told import DATA
from loadlens.core.store.build import Progress
from loadlens.core.workbook.new_file import Guess, Record, text_of
from loadlens.dashboard.cards.background import forget_finished, in_background
from loadlens.dashboard.cards.content import Card, Column, Empty, Row, Tone
from loadlens.dashboard.state.options import NOT_IN_URL, Changes, Json, OneOf, Options
from loadlens.dashboard.state.selection import Selection, Update
from loadlens.dashboard.state.view import BaseView

#: The corrections that can be undone.
_REMEMBERED = 100


def _corrections(text: str) -> object:
    Corrections.of(plain := json.loads(text))
    return plain


class SetUpOptions(Options):
    folder = param.String(doc="The folder of runs, below the served one.")
    corrections = Json({}, _corrections, doc="What has been changed in the draft.")
    earlier_corrections = param.Parameter((), metadata=NOT_IN_URL, doc="What Undo leads back to, the latest last.")
    paths = param.String(doc="Only the runs whose paths have these words are listed.")
    save_as = param.String("loads", doc="The new workbook's name.")
    save_format = OneOf("xlsx", "yaml", doc="Its format.")


@dataclass(frozen=True, eq=False)
class Drafted:
    survey: Survey
    corrections: Corrections
    draft: Draft
    preview: Preview

    @property
    def open_questions(self) -> int:
        return sum(question.key not in self.corrections.confirmed for question in self.draft.questions)


def _opens_every_run(corrections: Corrections) -> bool:
    return corrections.sources.get("wsp") == DATA or any(row.get("Measured") for row in corrections.dlcs.values())


def drop_draft(view: BaseView) -> None:
    """That of 100,000 runs takes 200 MB. A survey is kept only if it is unfinished, or had to open every run."""
    view.cache.pop(drafted, None)
    if not _opens_every_run(Corrections.of(view.corrections)):
        forget_finished(view, "set up")


def drafted(view: BaseView, card: Card) -> Drafted:
    """The page's heading shows the progress and any error. Any other card stays away until there is a draft."""
    catalogue, corrections = view.catalogue, Corrections.of(view.corrections)
    card.hidden = card.title != "Set up"
    if not catalogue.path.is_dir():
        raise Empty("One file is served. To set up a workbook, serve the folder that holds the runs.")
    folder = catalogue.allowed.check(catalogue.root / view.folder, f"The folder {view.folder}")
    all_winds = _opens_every_run(corrections)

    def work(progress: Progress) -> Survey:
        survey = survey_folder(folder, catalogue.allowed.check, progress)
        survey.glimpses.of_all(survey.files if all_winds else [], progress)
        return survey

    key = view.folder, view.results, all_winds  # A reload gives a new listing.
    survey = in_background(view, card, "set up", key, work, "survey of the runs", "runs looked into")
    known = view.cache.get(drafted)
    if known is None or known.survey is not survey or known.corrections != corrections:
        card.hidden = card.title != "Set up"
        draft = draft_workbook(survey, view.folder, corrections)
        known = Drafted(survey, corrections, draft, preview(survey, draft, catalogue.root / "draft"))
        view.cache[drafted], card.hidden = known, False
    return known


def correct(change: Callable[[dict[str, Any]], object]) -> Update:
    """`change` alters a copy of the corrections, as they are in the URL."""

    def update(selection: Selection) -> Changes:
        change(plain := deepcopy(selection.corrections))
        plain = {kind: value for kind, value in plain.items() if value}
        if plain == selection.corrections:
            return {}
        earlier = (*selection.earlier_corrections[-_REMEMBERED:], selection.corrections)
        return {"corrections": plain, "earlier_corrections": earlier}

    return update


def undo(selection: Selection) -> Changes:
    earlier = selection.earlier_corrections
    return {"corrections": earlier[-1], "earlier_corrections": earlier[:-1]} if earlier else {}


def set_cells(kind: str, key: str, **cells: str) -> Update:
    """`kind` is `dlcs` or `sensors`, and `key` the row."""
    return correct(lambda plain: plain.setdefault(kind, {}).setdefault(key, {}).update(cells))


def set_member(kind: str, keys: list[str], on: bool) -> Update:
    """Put keys into the list `confirmed` or `dropped`, or take them out."""

    def change(plain: dict[str, Any]) -> None:
        plain[kind] = [key for key in plain.get(kind, []) if key not in keys] + keys * on

    return correct(change)


def cell_frame(keys: list[str], rows: list[Record], columns: list[str]) -> pd.DataFrame:
    """A sheet's rows as text. `key` names a row in the corrections, and `cells` has it with its guesses."""
    texts = {column: [text_of(row.get(column, "")) for row in rows] for column in columns}
    return pd.DataFrame({"key": keys, "cells": rows, **texts})


def cell_column(found: Drafted, sheet: str, column: str, label: str, letters: int = 6) -> Column:
    """A column of a `cell_frame` that can be typed over. Guesses and faults are marked, and say why on hover."""
    kind, first = {"DLC": ("dlcs", "DLC"), "Sensors": ("sensors", "Name")}[sheet]
    faults = {
        fault.row: fault.message for fault in found.preview.faults if (fault.sheet, fault.column) == (sheet, column)
    }
    explanation = found.draft.sheets[sheet].columns.get(column, "")

    def tone(row: Row) -> Tone:
        return "error" if row[first] in faults else "guess" if isinstance(row["cells"].get(column), Guess) else ""

    def tip(row: Row) -> str:
        cell = row["cells"].get(column)
        why = faults.get(row[first]) or (f"A guess. {cell.why}" if isinstance(cell, Guess) else "")
        return "\n".join(filter(None, [row[column] * (len(row[column]) > letters), why, explanation]))

    def edit(row: Row, text: str) -> Update:
        return set_cells(kind, row["key"], **{column: text.strip()})

    return Column(column, label, edit=edit, tone=tone, tip=tip, letters=letters)


def state_faults(found: Drafted, card: Card, fits: Callable[[str, str], bool]) -> None:
    """Say what is wrong with the cells that a card shows. `fits` is given a sheet and a column."""
    for fault in found.preview.faults:
        if fits(fault.sheet, fault.column):
            card.say("error", str(fault))
