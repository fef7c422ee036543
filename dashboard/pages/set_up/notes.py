"""The head of the Set up page, and what the draft says in words: its questions, its guesses and what it leaves out."""

from itertools import accumulate

import pandas as pd

from loadlens.core.campaign.run_files import by_ending
from loadlens.dashboard.cards.content import Card, Column, Empty, Table, button, choose
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.pages.set_up.draft import correct, drafted, set_member, undo
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import BaseView
from loadlens.dashboard.style.text import exact

#: The most folders that are offered. The shallowest come first.
_FOLDERS = 300


def _folders(view: BaseView) -> list[str]:
    with_runs = {file.rpartition("/")[0] for file in view.results.members} - {""}
    folders = {above for folder in with_runs for above in accumulate(folder.split("/"), "{}/{}".format)}
    return sorted(sorted(folders, key=lambda folder: (folder.count("/"), folder))[:_FOLDERS])


@card("Set up", look="bar")
def set_up_bar(view: BaseView, card: Card) -> None:
    card.note = "A draft of a workbook for these runs. Yellow cells are guesses: type over them, and save"
    if view.catalogue.path.is_dir():
        folders = {"": "The served folder"} | {name: name for name in (*cached(view, _folders), view.folder) if name}
        card.controls = [choose("select", "Runs in", "folder", view.folder, folders)] * (len(folders) > 1)
    card.controls += [button("Undo", undo)] * bool(view.earlier_corrections)
    card.controls += [button("Start over", correct(dict.clear))] * bool(view.corrections)
    drafted(view, card)


@card("Questions")
def questions(view: BaseView, card: Card) -> Table | None:
    found = drafted(view, card)
    card.hidden = not found.draft.questions
    card.note = "The runs do not tell these. Tick what holds. If it does not, correct the DLCs or the runs below"
    frame = pd.DataFrame([(q.key, q.text) for q in found.draft.questions], columns=["key", "message"])
    yes = Column("yes", "Yes", edit=lambda row, on: set_member("confirmed", [row["key"]], on))
    text = Column("message", "Question", wrap=True, tone=lambda row: "muted" if row["yes"] else "")
    return None if card.hidden else Table(frame.assign(yes=frame["key"].isin(found.corrections.confirmed)), [yes, text])


@card("What was guessed", 480)
def guesses(view: BaseView, card: Card) -> Table:
    frame = pd.DataFrame({"message": drafted(view, card).draft.guesses})
    card.note = "Before your corrections. Check each against your design basis"
    return Table(frame, [Column("message", "Guess", wrap=True)], rows=30)


@card("Left out", 480)
def left_out(view: BaseView, card: Card) -> Table:
    kinds = drafted(view, card).draft.left_out
    if not kinds:
        raise Empty("Every file of the folder is used.")
    card.note = "These files count in no result. The CSV names each"
    card.frame = pd.DataFrame([(file, kind.why) for kind in kinds for file in kind.files], columns=["file", "why"])
    frame = pd.DataFrame([(k.why, len(k.files), by_ending(k.files)) for k in kinds], columns=["why", "count", "files"])
    return Table(
        frame, [Column("why", "Why", wrap=True), Column("count", "Files", exact), Column("files", "Which", wrap=True)]
    )
