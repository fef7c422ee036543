"""The one description of a report: the outline's cards, filled in from a view."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from loadlens.core import InputError, NotStoredError
from loadlens.core.store.build import Progress
from loadlens.dashboard.cards.columns import SENSOR, UNIT
from loadlens.dashboard.cards.content import Card, Column, Empty, Table, Waiting
from loadlens.dashboard.cards.other_design import other_name
from loadlens.dashboard.cards.page import Part, Section, Sections
from loadlens.dashboard.cards.plots import Plot
from loadlens.dashboard.cards.record_files import record_file, record_source
from loadlens.dashboard.cards.site_files import site_files, site_sources
from loadlens.dashboard.cards.spec import Body
from loadlens.dashboard.cards.wording import wording_of
from loadlens.dashboard.charts.static.lettering import printable
from loadlens.dashboard.report.document import Element, Report, SectionHeading, write
from loadlens.dashboard.report.outline import outline
from loadlens.dashboard.report.thinning import is_dense, thinned
from loadlens.dashboard.report.title_page import checksum, opened_checksum, title_page
from loadlens.dashboard.state.selection import CLOSE_LIST, CLOSE_RUN
from loadlens.dashboard.state.tracking import UserCache
from loadlens.dashboard.state.view import View

#: Points in a layer of a plot. In a report of many sensors, each gets fewer.
MOST_POINTS, FEWEST_POINTS, POINTS_IN_ALL = 2000, 300, 600_000
_HINT = re.compile(r"(^|\. )(Click|A click|A \w+ opens|Type over)\b[^.]*")
_OFF_SCREEN = {
    "The Quality page says why.": "The quality findings say why.",
    "See the Edit page.": "The title page names them.",
}
_THINNED = "Of points that would overlap, only some are drawn. The highest and lowest always are."


def fill(part: Part, view: View, card: Card) -> Body:
    """A part's card, without its controls and what it says of them."""
    named: dict[str, Any] = {"sensor": part.sensor} if part.sensor else {}
    card.title = part.spec.title
    try:
        return part.spec.fill(view.with_changes(**named, **part.changes), card)
    finally:
        own_title = (
            part.spec.title.endswith((" of", " at")) and card.title != part.spec.title
        )  # It has named a turbine.
        card.title = printable(card.title if own_title else part.title)
        card.note, card.controls = printable(_HINT.sub("", card.note)), []
        for said, instead in _OFF_SCREEN.items():
            card.messages = [(tone, text.replace(said, instead)) for tone, text in card.messages]


def _patiently(part: Part, view: View, alive: Callable[[], None]) -> tuple[Card, Body]:
    """Wait for what a page would wait for. A result that cannot be had leaves its reason in the card."""
    while True:
        card = Card("")
        try:
            return card, fill(part, view, card)
        except NotStoredError as error:
            view.catalogue.store_lacking(error, lambda *_: alive())
            continue
        except Waiting as waiting:
            while not waiting.job.finished.wait(1):
                alive()
            continue
        except Empty as empty:
            card.say("muted", str(empty))
        except InputError as error:
            card.say("error", str(error))
        card.legend = []
        return card, None


def _element(part: Part, view: View, points: int, alive: Callable[[], None]) -> Element:
    card, body = _patiently(part, view, alive)
    body = wording_of(view.catalogue).card(card, body)
    element = Element(card, part.subject, most=part.most)
    if isinstance(body, Table):
        element.table, element.sheet = body, card.title
    elif isinstance(body, Plot | list):
        plots = body if isinstance(body, list) else [body]
        layers = [[replace(thinned(layer, points), pick=None) for layer in plot.layers] for plot in plots]
        element.plots = [replace(plot, layers=plot_layers) for plot, plot_layers in zip(plots, layers, strict=True)]
        if any(is_dense(layer, points) for plot in plots for layer in plot.layers):
            card.say("muted", _THINNED)
        if part.columns and card.frame is not None and not part.sensor:
            element.table = Table(card.frame.assign(name=part.about), [Column("name", "Name"), *part.columns])
        elif part.columns and card.frame is not None:
            frame = card.frame.assign(sensor=part.sensor, unit=view.design.sensors[part.sensor]["unit"])
            element.table = Table(frame, [SENSOR, UNIT, *part.columns])
    card.frame = None
    return element


def _site_files(view: View) -> str:
    """With their checksums. What keeps one from being read is said in its section."""
    names = site_files(view)
    with suppress(InputError):
        names = [f"{name} (SHA-256 {checksum(source)})" for name, source in zip(names, site_sources(view), strict=True)]
    return ", ".join(names)


def _record_file(view: View) -> str:
    with suppress(InputError):
        return f"{record_file(view)} (SHA-256 {checksum(record_source(view))})"
    return record_file(view)


def _other_design(view: View) -> str:
    name = other_name(view)
    with suppress(InputError):
        if name in view.catalogue.names:
            return f"{name} (SHA-256 {checksum(view.catalogue.root / name)})"
    return name


def _scope(view: View, sections: Sections, contents: dict[str, list[Part]]) -> list[tuple[str, str]]:
    """What the title page says of the report's inputs beside the workbook, and of what is not in it."""
    absent = [
        f"{section.title} ({section.why_empty(view) or 'not chosen'})"
        for key, section in sections.items()
        if key not in contents and not section.optional
    ]
    aligned = ", with the m, Neq and counting of this one" if view.align else ""
    facts = {
        "Sensors": f"{len(view.sensors)} of the workbook's {len(view.design.sensors)}" if view.sensors else "",
        "Site files": _site_files(view) if "sites" in contents else "",
        "Measured wind": _record_file(view) if "lifetime" in contents else "",
        "Other design": _other_design(view) + aligned if "comparison" in contents else "",
        "Left out": "; ".join(absent),
    }
    return [(name, text) for name, text in facts.items() if text]


def _on_paper(view: View) -> View:
    return replace(view.with_changes(**CLOSE_RUN, **CLOSE_LIST, theme="light"), cache=UserCache())


def describe(
    view: View, sections: Sections, digest: str, progress: Progress = lambda *_: None, *, sheets: bool = False
) -> Report:
    """The report of a view's sections and sensors. For `sheets`, it has the parts that go in a spreadsheet."""
    view = _on_paper(view)
    contents = outline(view, sections)
    if not contents:
        raise InputError("No section with anything in it is chosen. Choose at least one.")
    report = title_page(view, digest, _scope(view, sections, contents))
    if sheets and "basis" not in contents:  # Every sum in a spreadsheet rests on the weights.
        contents["basis"] = [part for part in sections["basis"].parts(view) if not part.printed]
    for key, parts in contents.items():
        contents[key] = [part for part in parts if (part.in_sheets if sheets else part.printed)]
    total = sum(map(len, contents.values()))
    points = min(max(POINTS_IN_ALL // (total + 1), FEWEST_POINTS), MOST_POINTS)

    def blocks() -> Iterator[SectionHeading | Element]:
        counts: Counter[str] = Counter()

        def alive() -> None:
            progress(counts["done"], total + 1)

        for number, (key, parts) in enumerate(contents.items(), 1):
            yield SectionHeading(1, f"{number} {sections[key].title}")
            sensors, started = list[str](), False
            for part in parts:
                alive()
                element = _element(part, view, points, alive)
                counts["done"] += 1
                if element.card.hidden:
                    continue
                if part.about and part.about not in sensors[-1:]:
                    sensors.append(part.about)
                    new_page = sections[key].paged and started
                    yield SectionHeading(2, printable(f"{number}.{len(sensors)} {part.about}"), new_page)
                started = started or bool(part.subject)
                if not (part.subject or sheets):  # The heading says it.
                    element.card.title = ""
                if kind := "Figure" if element.plots else "Table" if element.table else "":
                    counts[kind] += 1
                    element.label = f"{kind} {counts[kind]}"
                errors = (text for tone, text in element.card.messages if tone == "error")
                report.problems += [text for text in errors if text not in report.problems]
                yield element
        alive()

    report.blocks = blocks()
    return report


def single(view: View, digest: str, section: Section, part: Part) -> tuple[Report, Element]:
    """One element of a section, with the conventions that head the section."""
    view = _on_paper(view)
    element = _element(part, view, MOST_POINTS, lambda: None)
    if not (element.table or element.plots):
        raise InputError(" ".join(text for _, text in element.card.messages))
    heads = (head for head in section.parts(view) if not head.subject)
    bars = [_patiently(head, view, lambda: None)[0] for head in heads if head.title in ("", part.about)]
    notes = [Element(Card("", bar.note, messages=bar.messages), "") for bar in bars]
    return replace(
        title_page(view, digest, []), title=element.card.title, blocks=[element, *notes], alone=True
    ), element


def spreadsheet_of(view: View, section: Section) -> bytes:
    """One section alone, behind the conventions. Unlike a report, it names no run."""
    view = _on_paper(view)
    elements = [_element(part, view, FEWEST_POINTS, lambda: None) for part in section.parts(view)]
    blocks: list[SectionHeading | Element] = [SectionHeading(1, section.title), *elements]
    return write(replace(title_page(view, opened_checksum(view), []), blocks=blocks), "xlsx")
