"""The workbooks that are served, and how far each is."""

import pandas as pd

from loadlens.core.model import advice
from loadlens.dashboard.cards.content import Card, Column, Empty, Table, Tone
from loadlens.dashboard.cards.links import SET_UP
from loadlens.dashboard.cards.page import Page
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.state.options import leave_workbook
from loadlens.dashboard.state.view import BaseView
from loadlens.dashboard.style.text import exact

_TONES: dict[str, Tone] = {"cannot be opened": "error", "has changed": "warning", "not opened yet": "muted"}


@card("Projects", look="bar")
def projects_bar(view: BaseView, card: Card) -> None:
    card.note = "The workbooks under the served folder. Opening one reads its new runs, once for all users"


@card("Workbooks")
def workbooks(view: BaseView, card: Card) -> Table:
    if not view.states:
        card.controls = [SET_UP]
        raise Empty(f"No workbook is served. {advice.for_pages(advice.DRAFT_WORKBOOK)}")
    card.frame = frame = pd.DataFrame(view.states)
    columns = [
        Column(
            "workbook",
            "Workbook",
            pick=lambda row: {**leave_workbook(), "workbook": row["workbook"], "page": "overview"},
        ),
        Column("state", "State", tone=lambda row: _TONES.get(row["state"], "")),
        Column("runs", "Runs", exact),
        Column("saved", "Saved [UTC]"),
        Column("detail", "", wrap=True),
    ]
    return Table(frame, columns, columns[0].pick, rows=25)


PAGE = Page("projects", "Overview", [projects_bar, workbooks], sidebar=[])
