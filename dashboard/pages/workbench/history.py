"""The card in which edits are drafted, made and undone."""

import json
from typing import Any

import pandas as pd

from loadlens.dashboard.cards.content import Card, Column, Control, Table, button
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.pages.workbench.files import edited, offer_resampling, unedited_keys
from loadlens.dashboard.pages.workbench.tools import TOOLS, form_of, trial
from loadlens.dashboard.state.options import Changes
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.url import in_url
from loadlens.dashboard.state.view import BaseView
from loadlens.dashboard.style.text import exact


def _described(step: Any) -> tuple[str, str]:
    if not isinstance(step, dict) or not isinstance(step.get("args"), dict):
        return "?", json.dumps(step)[:200]
    values = (
        ", ".join(map(str, v)) if isinstance(v, list) else exact(v) if isinstance(v, float) else v
        for v in step["args"].values()
    )
    tool = TOOLS.get(str(step.get("method")))
    return tool.label if tool else "?", " · ".join(f"{k} {v}" for k, v in zip(step["args"], values, strict=True))


def _drafted(step: Any) -> Changes:
    """The form as it was filled in for a step, so that a slip need not be typed all over again."""
    if not (isinstance(step, dict) and isinstance(step.get("args"), dict) and str(step.get("method")) in TOOLS):
        return {}
    texts = {name: in_url(value) for name, value in step["args"].items() if not isinstance(value, list)}
    return {"tool": step["method"], "draft": json.dumps(texts)}


@card("Change", 620)
def change(view: BaseView, card: Card) -> Table | None:
    state = card.needs(edited, view)
    card.note = "Edits hold for all open files, and never touch them"
    tools = {"": "Choose…", **{name: tool.label for name, tool in TOOLS.items()}}
    card.controls = [Control("select", "Edit", lambda name: {"tool": name, "draft": ""}, view.tool, tools)]
    if form := form_of(view):
        card.controls += [form.option(field, view.draft) for field in TOOLS[form.tool].fields]
        card.controls.append(button("Apply", form.applied(state.steps[: state.made])))
    failed = state.problem
    if failed and form:  # The draft is its mend, and has its own error if it is wrong too.
        later = " and the later ones" if len(state.steps) > state.made + 1 else ""
        card.say(
            "muted", f"Apply puts this edit in the place of step {state.made + 1}{later}, which could not be made."
        )
        failed = None
    for problem in filter(None, (failed, cached(view, trial)[1])):
        card.say("error", str(problem))
        offer_resampling(view, card, problem)
    if not state.steps:
        if view.earlier:
            card.controls.append(button("Repeat the last file's edits", {"steps": view.earlier}))
        return None

    known = {"", *unedited_keys(view)}
    traces = tuple(key for key in view.traces if key in known)

    def back_to(count: int) -> Changes:
        return {"steps": json.dumps(state.steps[:count])} if count else {"steps": "", "traces": traces}

    if state.problem and state.made == len(state.steps) - 1 and (again := _drafted(state.steps[-1])):
        card.controls.append(button("Mend the last step", {**back_to(state.made), **again}))
    card.controls.append(button("Undo", back_to(len(state.steps) - 1)))
    rows = [
        (str(n + 1), *_described(step), ("not applied" if n >= state.made else ""), "Go back to before")
        for n, step in enumerate(state.steps)
    ]
    columns = [Column("step", "Step"), Column("edit", "Edit"), Column("with", "With", wrap=True)]
    columns += [
        Column("state", "", tone=lambda _: "error"),
        Column("back", "", pick=lambda row: back_to(int(row["step"]) - 1)),
    ]
    return Table(pd.DataFrame(rows, columns=[column.key for column in columns]), columns, rows=6)
