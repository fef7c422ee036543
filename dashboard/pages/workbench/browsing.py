"""The cards in which files are opened and channels are chosen."""

import numpy as np

from loadlens.core import InputError
from loadlens.dashboard.cards.columns import UNIT
from loadlens.dashboard.cards.content import Card, Column, Control, Row, Table, button
from loadlens.dashboard.cards.links import SET_UP
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.pages.workbench import files
from loadlens.dashboard.pages.workbench.files import RUN, edited, label, open_files, open_names, plotted_keys
from loadlens.dashboard.state.options import Changes
from loadlens.dashboard.state.selection import Selection, Update
from loadlens.dashboard.state.view import BaseView
from loadlens.dashboard.style.text import exact, plural


def _neighbours(view: BaseView, names: tuple[str, ...]) -> list[Control]:
    """Stepping through the runs keeps the channels, the zoom and the edits."""
    openable = files.openable(view)
    every, kinds = openable["file"].array, openable["kind"].array
    options = []
    places = np.flatnonzero(every == names[0])
    if not len(places):  # A file of several cases opens at its first.
        places = np.flatnonzero(openable["file"].str.startswith(f"{names[0]}#"))
    for at in places[:1]:
        for text, to in (("‹ Previous", at - 1), ("Next ›", at + 1)):
            if 0 <= to < len(every) and kinds[to] == kinds[at]:
                options.append(button(text, {"files": (every[to],)}))
    if view.opened and names[0].startswith(RUN):
        seeds = [RUN + run for run in view.opened.project.seeds(label(names[0])) if RUN + run not in names]
        room = seeds[: files.MOST_OPEN - len(names)]
        more = f" of {len(seeds)}" if len(room) < len(seeds) else ""
        if room:
            options.append(button(f"Add {plural(len(room), 'seed')}{more}", {"files": (*names, *room)}))
    return options


@card("Workbench", look="bar")
def workbench_bar(view: BaseView, card: Card) -> None:
    names = open_names(view)
    card.controls = [
        button("Open…", lambda selection: {"browse": not selection.browse}),
        Control("upload", "Upload", files.take, files.UPLOAD_MB),
    ]
    if view.catalogue.path.is_dir() and not view.catalogue.names:
        card.controls.append(SET_UP)
        card.say(
            "warning", "This folder has no workbook, so it has no lifetime loads yet. Set up drafts one from its runs."
        )
    card.controls = (_neighbours(view, names) if names else []) + card.controls
    if len(view.files) > files.MOST_OPEN:
        card.say("warning", f"Only the first {files.MOST_OPEN} files are open.")
    if left := files.passed_over(view):
        card.say("warning", f"Uploaded, but not taken for a result file: {', '.join(left)}. Try it under Open….")
    facts = [recording.info() for recording in edited(view).recordings.values()]
    for info in facts:
        for warning in info["warnings"]:
            card.say("warning", warning if len(facts) == 1 else f"{info['name']}: {warning}")
    first = facts[0]
    if view.opened and names[0].startswith(RUN) and not view.steps:
        analysed = view.opened.runs["duration"].get(label(names[0]), np.nan)
        if analysed < first["duration"] - (first["step"] or 0) / 2:
            card.say(
                "warning",
                f"This is the whole file. Under its DLC's Settling and Duration, the other pages use {exact(analysed)} "
                f"of its {exact(first['duration'])} s.",
            )
    step = f"{'every' if first['even'] else 'unevenly, about every'} {exact(first['step'] or 0, 4)} s"
    span = f"{first['samples']:,} samples from {exact(first['start'])} to {exact(first['end'])} s, {step}"
    others = f" and {len(facts) - 1} more" if len(facts) > 1 else ""
    card.note = f"{first['name']}{others} · {first['format']} · {plural(first['channels'], 'channel')} · {span}"


@card("Open")
def browser(view: BaseView, card: Card) -> Table | None:
    card.hidden = not view.browse
    if card.hidden:
        return None
    names, frame = open_names(view), files.openable(view)
    card.note, card.controls = (
        "A name opens that file alone. A tick adds it to the plots",
        [button("Close", {"browse": False})],
    )

    def tick(row: Row, on: bool) -> Update:
        others = tuple(name for name in names if name != row["file"])
        if not on and not others:
            raise InputError("One file stays open. Tick another first, or click its name to open it alone.")
        return lambda _: {"files": (*others, row["file"]) if on else others}

    columns = [
        Column("name", "Name", pick=lambda row: open_files((row["file"],))),
        Column("kind", "Kind"),
        Column("shown", "Shown", edit=tick),
    ]
    return Table(frame.assign(shown=frame["file"].isin(names)), columns, rows=8, searched=True)


@card("Channels", look="plain")
def channel_list(view: BaseView, card: Card) -> Table:
    frame, keys = card.needs(edited, view).first.channels(), plotted_keys(view)
    frame = frame[~frame["is_time"]].sort_values("group", kind="stable", key=lambda groups: groups.fillna("") == "")
    card.frame = frame

    def tick(row: Row, on: bool) -> Update:
        def update(selection: Selection) -> Changes:
            now = [key for key in selection.traces or keys if key and key != row["key"]]
            return {"traces": (*now, *([row["key"]] if on else [])) or ("",)}

        return update

    names = frame["key"].where(frame["group"].fillna("") == "", frame["group"] + " › " + frame["key"])
    columns = [
        Column("plot", "Plot", edit=tick),
        Column("label", "Channel", tip=lambda row: row["description"], pick=lambda row: {"traces": (row["key"],)}),
        UNIT,
    ]
    if frame["description"].any():
        columns.append(Column("description", "Description"))
    return Table(frame.assign(plot=frame["key"].isin(keys), label=names), columns, rows=22, searched=True)
