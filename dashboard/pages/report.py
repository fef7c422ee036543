"""The load report of the current workbook, climate and edits: whole, or one element of it."""

import re
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath
from typing import Any

import pandas as pd
import param

from loadlens.core import InputError
from loadlens.core.store.build import Progress
from loadlens.dashboard import pages  # Its SECTIONS are read only once every page is declared.
from loadlens.dashboard.cards.columns import SENSOR
from loadlens.dashboard.cards.content import Card, Column, Control, Download, Empty, Row, Table, button, choose
from loadlens.dashboard.cards.conventions import fatigue_note, offer_psf, state_cautions, state_edits
from loadlens.dashboard.cards.page import Page, Part
from loadlens.dashboard.cards.plots import Plot
from loadlens.dashboard.cards.spec import Body, card
from loadlens.dashboard.report.describe import fill, single
from loadlens.dashboard.report.detached import write_in_worker
from loadlens.dashboard.report.document import FORMATS, write
from loadlens.dashboard.report.outline import outline
from loadlens.dashboard.report.title_page import opened_checksum
from loadlens.dashboard.runtime.jobs import Job
from loadlens.dashboard.state.options import NOT_IN_URL, OF_WORKBOOK, Changes, Options, defaults
from loadlens.dashboard.state.selection import Selection, Update
from loadlens.dashboard.state.view import View


class ReportOptions(Options):
    element = param.String(metadata=OF_WORKBOOK, doc="The title of the single element that is shown.")
    builds = param.Integer(0, metadata=NOT_IN_URL, doc="Counts the presses of the buttons that start or stop a report.")


@dataclass
class ReportJob:
    """A report in the making. It keeps the selection that it started with."""

    view: View
    format: str
    sent: bool = False

    def __post_init__(self) -> None:
        self.job = Job(self._work)

    def _work(self, progress: Progress) -> tuple[Download, list[str]]:
        data, problems = write_in_worker(self.view, pages.SECTIONS, opened_checksum(self.view), self.format, progress)
        return Download(f"{PurePosixPath(self.view.workbook).stem}_report.{self.format}", data), problems


def _start(view: View, format: str | None, _: object) -> Update:
    """Stop the user's build, and start one in this format."""
    if running := view.cache.pop(ReportJob, None):
        running.job.cancelled.set()
    if format:
        view.cache[ReportJob] = ReportJob(view, format)
    return lambda selection: {"builds": selection.builds + 1}


@card("Report", look="bar")
def report_bar(view: View, card: Card) -> None:
    state_edits(view, card)
    state_cautions(view, card)
    card.note = f"{view.workbook} · {fatigue_note(view)}"
    standard = defaults("omit", "sensors", "extrapolated")
    card.controls = [button("Standard report", standard)] if any(getattr(view, name) for name in standard) else []
    offer_psf(view, card)


@card("The whole report")
def whole_report(view: View, card: Card) -> None:
    view = view.full_view
    build: ReportJob | None = view.cache.get(ReportJob)
    card.note = "Of the ticked sections and sensors, under the current climate and edits"
    if build and not build.job.finished.is_set():
        card.controls = [Control("button", "Stop", partial(_start, view, None))]
        card.progress, card.counted = build.job.progress, "parts made"
        card.say("muted", f"Making the {FORMATS[build.format]} report. You can use the other pages meanwhile.")
        return
    card.controls = [Control("button", name, partial(_start, view, format)) for format, name in FORMATS.items()]
    if build and (not build.sent or build.view == view.with_changes(builds=build.view.builds)):
        if build.job.result:
            file, problems = build.job.result
            card.download = None if build.sent else file
            card.controls.append(Control("download", "Download again", lambda _: file))
            card.say("muted", f"{file.name} is made ({len(file.data) / 1e6:.1f} MB).")
            card.messages += [("error", f"In place of a result, it says: {problem}") for problem in problems[:5]]
        else:
            card.say("error", f"No report was made. {build.job.error}")
        build.sent = True


@card("Sections", 400)
def report_sections(view: View, card: Card) -> Table:
    def tick(row: Row, on: bool) -> Update:
        return lambda selection: {
            "omit": tuple(key for key in selection.omit if key != row["key"]) + ((row["key"],) if not on else ())
        }

    single_loads = {name: name for name, sensor in view.design.sensors.items() if not sensor["extreme_load"]}
    added = tuple(name for name in view.extrapolated if name in single_loads)
    card.controls = [choose("chips", "Extrapolate a sensor", "extrapolated", added, single_loads)]
    rows = [(key, section.title, section.why_empty(view)) for key, section in pages.SECTIONS.items()]
    frame = pd.DataFrame(rows, columns=["key", "title", "lack"])
    frame["included"] = [None if lack else key not in view.omit for key, _, lack in rows]
    ticks = Column("included", "Included", edit=tick, editable=lambda row: not row["lack"])
    lack = Column("lack", "Has nothing, since", tone=lambda _: "muted", wrap=True)
    return Table(frame, [Column("title", "Section"), ticks, *([lack] if frame["lack"].any() else [])])


@card("Sensors", 400)
def report_sensors(view: View, card: Card) -> Table:
    sensors = view.design.sensors

    def tick(row: Row, on: bool) -> Update:
        def update(selection: Selection) -> Changes:
            now = selection.sensors or sensors
            names = tuple(name for name in sensors if (on if name == row["sensor"] else name in now))
            if not names:
                raise InputError("A report needs a sensor. Tick another one first.")
            return {"sensors": () if len(names) == len(sensors) else names}

        return update

    frame = pd.DataFrame(sensors.values()).assign(included=[name in (view.sensors or sensors) for name in sensors])
    columns = [SENSOR, Column("included", "Included", edit=tick), Column("description", "Description")]
    return Table(frame, columns, rows=len(pages.SECTIONS))


def _elements(view: View) -> tuple[dict[str, tuple[str, Part]], str]:
    """The tables and figures by title, each with its section, and the title of the chosen one."""
    found = {
        part.title: (key, part)
        for key, parts in outline(view, pages.SECTIONS).items()
        for part in parts
        if part.subject
    }
    if not found:
        raise Empty("Tick a section.")
    return found, view.element if view.element in found else next(iter(found))


@card("Single elements", 360)
def report_elements(view: View, card: Card) -> Table:
    card.note = "Click one to see it, and to download it alone"
    found, current = _elements(view)
    frame, columns = pd.DataFrame({"title": list(found)}), [Column("title", "Table or figure")]
    return Table(frame, columns, lambda row: {"element": row["title"]}, lambda row: row["title"] == current, rows=10)


def _alone(view: View, key: str, part: Part, format: str, _: object) -> Download:
    report, element = single(view, opened_checksum(view), pages.SECTIONS[key], part)
    name = re.sub(r"\W+", "_", element.card.title).strip("_")[:100]
    return Download(f"{name}.{format}", write(report, format) if format in FORMATS else element.picture(format))


@card("", 620)
def report_element(view: View, card: Card) -> Body:
    view = view.full_view
    found, current = _elements(view)
    key, part = found[current]
    try:
        body = fill(part, view, card)
    finally:
        hidden, card.hidden = card.hidden, False
    if hidden:
        raise Empty("The report leaves this out, since it has nothing here.")
    formats: dict[str, Any] = {format: name for format, name in FORMATS.items() if format != "xlsx" or part.in_sheets}
    if isinstance(body, Plot | list):
        formats |= {"png": "PNG", "svg": "SVG"}
        card.legend = card.legend or [
            entry for plot in (body if isinstance(body, list) else ()) for entry in plot.legend
        ]
    card.controls = [
        Control("download", name, partial(_alone, view, key, part, format)) for format, name in formats.items()
    ]
    return body


PAGE = Page(
    "report",
    "Report",
    [report_bar, whole_report, report_sections, report_sensors, report_elements, report_element],
    options=ReportOptions,
)
