"""The workbooks that are served, and how far each is."""

import pandas as pd

from loadlens.core.model import advice
from loadlens.dashboard.board import card
from loadlens.dashboard.choices import LEAVE_WORKBOOK
from loadlens.dashboard.content import Card, Column, Empty, Table, Tone
from loadlens.dashboard.text import exact
from loadlens.dashboard.view import Desk

_TONES: dict[str, Tone] = {"cannot be opened": "error", "has changed": "warning", "not opened yet": "muted"}


@card("Projects", look="bar")
def projects_bar(view: Desk, card: Card) -> None:
    card.note = "The workbooks under the served folder. Opening one reads its new runs, once for all users"


@card("Workbooks")
def workbooks(view: Desk, card: Card) -> Table:
    if not view.states:
        raise Empty(f"No workbook is served. {advice.for_pages(advice.DRAFT_WORKBOOK)}")
    card.frame = frame = pd.DataFrame(view.states)
    columns = [
        Column(
            "workbook", "Workbook", pick=lambda row: {**LEAVE_WORKBOOK, "workbook": row["workbook"], "page": "overview"}
        ),
        Column("state", "State", tone=lambda row: _TONES.get(row["state"], "")),
        Column("runs", "Runs", exact),
        Column("saved", "Saved [UTC]"),
        Column("detail", "", wrap=True),
    ]
    return Table(frame, columns, columns[0].pick, rows=25)


CARDS = [projects_bar, workbooks]
