"""The draft's runs: where their tags come from, and correcting them one by one or many at once."""

from functools import partial
from typing import Any

import pandas as pd

from loadlens.core import InputError
from loadlens.core.campaign.matching import show
from loadlens.core.draft.corrections import RunColumn, RunRule
from loadlens.core.draft.drafting import describe_source
from loadlens.core.draft.guess_cases import FoundRun
from loadlens.core.draft.tagging import TAG_NAMES
from loadlens.core.draft.told import ASSUMED, DATA, SOURCES
from loadlens.core.model.arrays import objects
from loadlens.core.workbook.naming import dlc_id
from loadlens.dashboard.cards.content import Card, Column, Control, Row, Table, button
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.pages.set_up.draft import Drafted, correct, drafted
from loadlens.dashboard.state.options import Changes
from loadlens.dashboard.state.selection import Selection, Update
from loadlens.dashboard.state.view import BaseView
from loadlens.dashboard.style.text import exact, plural, sentence, typed_number

_TAGS: dict[RunColumn, str] = {"dlc": "DLC", "wsp": "Wind [m/s]", "wdir": "Direction [°]"}
_HIGHEST_WIND = 200


def add_rule(column: RunColumn, text: str, **which: str) -> Update:
    """Give a value to the runs that `which` tells, as a `RunRule` has it. A blank takes that back."""
    value = text.strip()
    if value and column in ("wsp", "wdir"):
        number = typed_number(value)
        if column == "wsp" and not 0 <= number <= _HIGHEST_WIND:
            raise InputError(f"A wind speed of {value} m/s cannot be. Type one from 0 to {_HIGHEST_WIND}.")
        value = f"{number:.15g}"
    elif value and column == "dlc" and not dlc_id(value).isalnum():
        raise InputError(f"'{value[:40]}' is no id of a DLC. Type one such as 12, 1.2 or 64a.")

    def change(plain: dict[str, Any]) -> None:
        rule = {"column": column, **which}
        # Renaming a DLC builds on the rules before it, so none of those is replaced.
        kept = [old for old in plain.get("runs", []) if "dlc" in which or old != rule | {"value": old["value"]}]
        plain["runs"] = kept + [rule | {"value": value}] * bool(value or column == "exclude")

    return correct(change)


def _sources_of(found: Drafted, tag: str) -> list[str]:
    told = [name for name, runs in found.survey.told.items() if any(tag in run.tags for run in runs.values())]
    return (
        [*told, DATA] if tag == "wsp" and any(seen.wind is not None for seen in found.survey.glimpses.seen()) else told
    )


@card("Where each tag comes from", 560)
def tag_sources(view: BaseView, card: Card) -> Table:
    found = drafted(view, card)
    card.note = "The best source is the solver's own record, then the run's name, then its data"

    def prefer(tag: str, source: str) -> Update:
        def change(plain: dict[str, Any]) -> None:
            plain["sources"] = {t: s for t, s in (plain.get("sources", {}) | {tag: source}).items() if s}

        return correct(change)

    for tag in _TAGS:
        wanted = found.corrections.sources.get(tag, "")
        if len(sources := _sources_of(found, tag)) > 1 or wanted:
            choices = {"": "the best source"} | {name: f"the {name}" for name in SOURCES if name in (*sources, wanted)}
            label = f"{sentence(TAG_NAMES[tag])} from"
            card.controls.append(Control("select", label, partial(prefer, tag), wanted, choices))
    words = {source: describe_source(found.survey, source) for _, source, _ in found.draft.sources}
    rows = [
        (sentence(TAG_NAMES.get(tag, tag)), words[source], count, source) for tag, source, count in found.draft.sources
    ]
    source = Column("words", "From", wrap=True, tone=lambda row: "warning" if row["source"] == ASSUMED else "")
    frame = pd.DataFrame(rows, columns=["tag", "words", "runs", "source"])
    return Table(frame, [Column("tag", "Tag"), source, Column("runs", "Runs", exact)], rows=30)


def _state(run: FoundRun, untold: bool) -> str:
    lacks = "needs a wind speed" if run.dlc else "no run, unless it gets a DLC" if run.aside else "needs a DLC"
    return "excluded" if run.excluded else "file is missing" if run.missing else lacks if untold else ""


@card("Runs")
def drafted_runs(view: BaseView, card: Card) -> Table:
    found, words = drafted(view, card), view.paths
    rule = RunRule("dlc", "", words=words)
    every = [(run, True) for run in found.draft.untold] + [(run, False) for run in found.draft.runs]
    listed = [(run, untold) for run, untold in every if rule.fits(run.file, run.dlc)]
    which = plural(len(listed), "run") + (f" of {len(every):,}" if words else "")
    card.note = f"{which}. Type over one run's tag, or narrow the list by its paths and set all that are listed"

    def set_listed(column: RunColumn, text: str) -> Update:
        def update(selection: Selection) -> Changes:
            """The words may have been typed just now, so that the list has yet to follow."""
            if not any(RunRule(column, "", words=selection.paths).fits(run.file, "") for run, _ in every):
                raise InputError(f"No run's path has '{selection.paths}', so nothing is set.")
            return add_rule(column, text, words=selection.paths)(selection)

        return update

    card.controls = [
        Control("text", "Paths with", lambda text: {"paths": " ".join(text.split())}, words, hint="any words"),
        *(Control("number", f"Set {label}", partial(set_listed, tag), "") for tag, label in _TAGS.items()),
        button("Exclude them", set_listed("exclude", "x")),
        button("Include them", set_listed("exclude", "")),
    ]

    def tag_column(tag: RunColumn) -> Column:
        def source(row: Row) -> str:
            return str(row["run"].sources.get(tag, ""))

        return Column(
            tag,
            _TAGS[tag],
            edit=lambda row, text: add_rule(tag, text, path=row["file"]),
            tone=lambda row: "guess" if source(row) in (ASSUMED, DATA) else "",
            tip=lambda row: source(row) and f"Source: {source(row)}",
            letters=5,
        )

    runs = [run for run, _ in listed]
    tags = {str(tag): ["" if (value := run.value(tag)) is None else show(value) for run in runs] for tag in _TAGS}
    frame = pd.DataFrame(
        {
            "file": [run.file for run in runs],
            **tags,
            "seed": [f"{seed:.15g}" if isinstance(seed := run.tags.get("s", ""), float) else seed for run in runs],
            "source": [", ".join(dict.fromkeys(filter(None, map(run.sources.get, _TAGS)))) for run in runs],
            "included": pd.array([not run.excluded for run in runs], dtype=bool),
            "state": [_state(*each) for each in listed],
        }
    )
    card.frame = frame
    included = Column(
        "included", "Included", edit=lambda row, on: add_rule("exclude", "x" * (not on), path=row["file"])
    )
    state = Column("state", "", tone=lambda row: "muted" if row["state"] == "excluded" else "warning")
    columns = [
        Column("file", "Path", wrap=True),
        included,
        *map(tag_column, _TAGS),
        Column("seed", "Seed"),
        Column("source", "From"),
        state,
    ]
    return Table(frame.assign(run=objects(runs)), columns, rows=8, key=words, filtered=False)
