"""What a report holds: its sections, and the cards in each. Nothing is computed here."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from loadlens.dashboard.board import Spec, card
from loadlens.dashboard.choices import Changes
from loadlens.dashboard.content import Column
from loadlens.dashboard.pages import (
    compare,
    extrapolation,
    extremes,
    fatigue,
    margins,
    overview,
    quality,
    sites,
    slopes,
    spectra,
    statistics,
)
from loadlens.dashboard.pages.common import SLOPE, WSP, numbers
from loadlens.dashboard.pages.farm import site_files
from loadlens.dashboard.pages.matrix import case_matrix
from loadlens.dashboard.report import cards
from loadlens.dashboard.text import percent
from loadlens.dashboard.view import View

#: Rows that a document prints of a table which can have one for every run.
LONG = 200
#: Rows that leave the summary on one page.
SUMMARY = 30

_DLC, _SHARE = Column("dlc", "DLC"), Column("share", "Share of damage", percent)
_RANKED = [Column("part", "List"), Column("run", "Run"), _DLC, WSP]
_RANKED += numbers(min="Min", max="Max", t_min="Time of min [s]", t_max="Time of max [s]", psf="PSF")
_MARKOV = numbers(
    range_lower="Range from", range_upper="Range to", mean_lower="Mean from", mean_upper="Mean to", cycles="Cycles"
)
_COLLECTIVE = [_DLC, *numbers(lower="Range from", upper="Range to", cycles="Cycles", cumulative="Cumulative cycles")]


@dataclass(frozen=True)
class Part:
    """A card under some `choices`, for one `sensor` or for all.

    A spreadsheet gets a table, or the `columns` of a figure's frame. It gets no other figure, and only it gets
    a part that is not `printed`.
    """

    spec: Spec
    sensor: str = ""
    name: str = ""
    choices: Changes = field(default_factory=dict)
    columns: list[Column] | None = None
    in_sheets: bool = True
    printed: bool = True
    most: int | None = None
    variant: str = ""

    @property
    def subject(self) -> str:
        return "" if self.spec.look == "bar" else self.name or self.spec.title

    @property
    def about(self) -> str:
        return self.sensor + self.variant

    @property
    def title(self) -> str:
        return " – ".join(filter(None, (self.subject, self.about)))


def _figure(spec: Spec, sensor: str = "", name: str = "", columns: list[Column] | None = None, **choices: Any) -> Part:
    return Part(spec, sensor, name, choices, columns, in_sheets=columns is not None)


def marked(view: View, *marks: str) -> list[str]:
    sensors = view.design.sensors
    return [name for name in view.sensors or sensors if any(sensors[name][mark] for mark in marks)]


def _summary(view: View) -> Iterator[Part]:
    yield from (Part(cards.summary), Part(cards.governing, most=SUMMARY))


def _quality(view: View) -> Iterator[Part]:
    yield from (Part(quality.quality_bar), Part(cards.findings, most=LONG))
    yield from (Part(case_matrix), Part(cards.edits, most=LONG))


def _basis(view: View) -> Iterator[Part]:
    yield from (Part(cards.sensors), Part(cards.dlcs))
    yield from [Part(cards.sectors)] * bool(view.site)
    yield Part(overview.weights, name="Wind bins", choices={"weights": "bin"})
    yield Part(overview.weights, choices={"weights": "run"}, printed=False, most=LONG)


def _statistics(view: View) -> Iterator[Part]:
    yield from (Part(statistics.statistics_bar), Part(statistics.statistics_table, name="Statistics"))
    yield from (_figure(cards.against_wind, sensor) for sensor in marked(view, "statistic"))


def _extremes(view: View) -> Iterator[Part]:
    yield from (Part(extremes.extremes_bar), Part(extremes.design_extremes))
    for sensor in marked(view, "ultimate"):
        yield _figure(extremes.against_wind, sensor, "Extremes against wind speed")
        yield _figure(cards.ranking, sensor, columns=_RANKED)
        yield _figure(extremes.by_group, sensor, "Extremes by main DLC group")


def _load_tables(view: View) -> Iterator[Part]:
    yield Part(card("", look="bar")(extremes.ultimate_bar))
    for sensor in marked(view, "extreme_load"):
        yield Part(extremes.load_table, sensor, "Extreme loads", {"table": sensor})


def _fatigue(view: View) -> Iterator[Part]:
    yield from (Part(fatigue.fatigue_bar), Part(fatigue.dels), Part(slopes.all_slopes, name="DELs for all slopes"))
    for sensor in marked(view, "fatigue"):
        yield _figure(cards.pies, sensor, columns=[Column("part", "Split"), _DLC, WSP, SLOPE, _SHARE])
        yield _figure(cards.with_slope(fatigue.short_term), sensor)
        yield _figure(
            cards.with_slope(fatigue.stacked), sensor, "Damage by DLC and wind speed", [_DLC, WSP, SLOPE, _SHARE]
        )


def _spectra(view: View) -> Iterator[Part]:
    yield Part(spectra.spectra_bar)
    for sensor in marked(view, "fatigue", "ldd"):
        if view.design.sensors[sensor]["fatigue"]:
            yield _figure(cards.collective, sensor, columns=_COLLECTIVE)
            yield _figure(spectra.markov, sensor, columns=_MARKOV)
        level = "Absolute load" if view.absolute else "Load"
        hours = numbers(lower=f"{level} from", upper=f"{level} to", hours="Hours")
        yield _figure(spectra.duration, sensor, columns=hours)


def _margins(view: View) -> Iterator[Part]:
    yield from (Part(margins.margins_bar), Part(margins.utilisation))


def _extrapolation(view: View) -> Iterator[Part]:
    yield Part(cards.long_term_loads)
    for choices in cards.extrapolated(view):
        part = partial(Part, sensor=choices.pop("sensor"), choices=choices, variant=f", {choices['kind']}ima")
        yield part(cards.long_term_bar)
        yield part(extrapolation.long_term, in_sheets=False)
        yield part(extrapolation.contributions, in_sheets=False)
        yield part(extrapolation.tail_fits, name="Fits")
        yield part(extrapolation.bin_tails, in_sheets=False)


def _sites(view: View) -> Iterator[Part]:
    yield from (Part(sites.sites_bar), Part(sites.indices, choices={"index": "load_index"}))
    yield Part(cards.turbulence_indices)
    yield from (Part(cards.lives), Part(cards.all_checks))
    yield _figure(sites.layout)
    yield from (_figure(sites.wind_rose, name="Wind rose"), _figure(sites.turbulence, name="Turbulence"))
    yield Part(sites.class_checks, name="One turbine's class checks")
    yield Part(sites.site_warnings, name="Remarks on the sites", most=LONG)


def _comparison(view: View) -> Iterator[Part]:
    yield from (Part(compare.compare_bar), Part(compare.ratios, name="Design loads compared"))
    yield Part(compare.differences, most=LONG)
    parts = [_DLC, WSP, Column("change", "Part of the DEL's change", percent)]
    yield from (_figure(cards.explained, sensor, columns=parts) for sensor in marked(view, "fatigue"))


def _needs(load: str, **marks: str) -> Callable[[View], str]:
    def lacks(view: View) -> str:
        if not marked(view, *marks):
            return f"no {'chosen ' * bool(view.sensors)}sensor is marked {' or '.join(marks.values())}"
        return "" if cards.has_dlc(view, load) else f"no included DLC has {load or 'U or F'} under Load"

    return lacks


class Section(NamedTuple):
    """`lacks` says why it has nothing, if so. Only some users have an `extra` one, and nobody misses it.

    In a `paged` one, each sensor starts a page.
    """

    title: str
    parts: Callable[[View], Iterator[Part]]
    lacks: Callable[[View], str] = lambda _: ""
    extra: bool = False
    paged: bool = False


SECTIONS: Mapping[str, Section] = {
    "summary": Section("Summary", _summary),
    "quality": Section("Quality", _quality),
    "basis": Section("Sensors and load cases", _basis),
    "statistics": Section("Statistics", _statistics, _needs("", statistic="Statistic")),
    "extremes": Section("Extremes", _extremes, _needs("U", ultimate="Ultimate"), paged=True),
    "load-tables": Section("Extreme load tables", _load_tables, _needs("U", extreme_load="ExtremeLoad")),
    "fatigue": Section("Fatigue", _fatigue, _needs("F", fatigue="Fatigue"), paged=True),
    "spectra": Section("Load spectra", _spectra, _needs("F", fatigue="Fatigue", ldd="LDD"), paged=True),
    "margins": Section(
        "Margins",
        _margins,
        lambda view: "" if marked(view, "allowed") else "no sensor has an Allowed_DEL, Allowed_min or Allowed_max",
        extra=True,
    ),
    "extrapolation": Section(
        "Extrapolation",
        _extrapolation,
        lambda view: "" if cards.extrapolated(view) else "no sensor is marked or chosen for it",
        extra=True,
        paged=True,
    ),
    "sites": Section(
        "Sites",
        _sites,
        lambda view: _needs("F", fatigue="Fatigue")(view) if site_files(view) else "no site file is chosen",
        extra=True,
    ),
    "comparison": Section(
        "Design comparison",
        _comparison,
        lambda view: "" if compare.other_name(view) else "no other design is chosen",
        extra=True,
    ),
}


def outline(view: View) -> dict[str, list[Part]]:
    """The parts of each section that is wanted and has something."""
    wanted = {key: own for key, own in SECTIONS.items() if key not in view.omit and not own.lacks(view)}
    return {key: list(section.parts(view)) for key, section in wanted.items()}
