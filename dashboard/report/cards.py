"""The cards that only a report has. Most join or trim those of the pages."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from loadlens.core import InputError, NotStoredError
from loadlens.core.results.suitability.site_checks import STANDARD
from loadlens.dashboard.board import Body, Spec, card
from loadlens.dashboard.charts.layers import Plot
from loadlens.dashboard.choices import Changes
from loadlens.dashboard.content import Card, Column, Empty, Table, Tone
from loadlens.dashboard.pages import (
    common,
    compare,
    extrapolation,
    extremes,
    fatigue,
    margins,
    overview,
    quality,
    sites,
    spectra,
    statistics,
)
from loadlens.dashboard.pages.farm import sites_of
from loadlens.dashboard.report.front import changes
from loadlens.dashboard.text import exact, figure, percent
from loadlens.dashboard.view import Kept, View

#: Findings of one kind that come before those of the next, so that a flood of one hides no other.
_OF_A_KIND = 10
#: The letters of a run's name that fit beside its value in half a page's width.
_HALF_A_LINE = 40
_TONES: dict[str, Tone] = {"passed": "", "failed": "error"}


def _table(spec: Spec, view: View, card: Card) -> Table:
    table = spec.fill(view, card)
    assert isinstance(table, Table)
    return table


def has_dlc(view: View, load: str) -> bool:
    return any(dlc["included"] and load in dlc["load"] for dlc in view.design.dlcs.values())


def _together(view: View, card: Card, plots: dict[str, tuple[Spec, Changes]]) -> list[Plot]:
    """Several cards' plots as one figure, by their titles. The legend is the last one's."""
    drawn, frames = [], []
    for title, (spec, own) in plots.items():
        plot = spec.fill(replace(view, **own), card)
        assert isinstance(plot, Plot)
        drawn.append(replace(plot, title=title, legend=card.legend if plot.square else ()))
        frames.append(card.frame)
    card.frame = pd.concat(dict(zip(plots, frames, strict=True)), names=["part"]).reset_index(0)
    return drawn


@card("", look="bar")
def summary(view: View, card: Card) -> None:
    overview.summary.fill(view, card)
    checked = Card("")
    quality.quality_bar.fill(view, checked)
    card.tiles += [tile for tile in checked.tiles if tile not in card.tiles]
    if any(sensor["allowed"] for sensor in view.design.sensors.values()):
        card.tiles.append(margins.verdict_tile(view.project.margins()))


@card("Governing results")
def governing(view: View, card: Card) -> Table:
    table = overview.governing_table(view, card, view.psf)
    for load in "UF":  # A campaign of only one kind of DLC is no error.
        if not has_dlc(view, load):
            card.messages = [("muted" if f"{load} under Load" in text else tone, text) for tone, text in card.messages]
    return replace(table, columns=[column for column in table.columns if not column.key.startswith("run_")])


@card("Findings")
def findings(view: View, card: Card) -> Table:
    table = _table(quality.findings, view, card)
    late = table.frame.groupby(["severity", "kind"]).cumcount().to_numpy() >= _OF_A_KIND
    return replace(table, order=np.argsort(late, kind="stable"))


@card("Edits and exclusions")
def edits(view: View, card: Card) -> Table:
    frame = card.vouch(changes(view))
    if frame.empty:
        raise Empty("The workbook is used as it stands, and excludes no DLC or run.")
    return Table(frame, [Column("source", "By"), Column("what", "Of"), Column("change", "Change", wrap=True)])


@card("Sensors")
def sensors(view: View, card: Card) -> Table:
    table = _table(overview.sensor_list, view, card)
    frame = table.frame.assign(**{key: table.frame[key].where(table.frame["fatigue"]) for key in ("m", "neq")})
    more = [Column("channels", "Channels", wrap=True), common.SLOPE, common.NEQ]
    return Table(frame, [*table.columns, *more, *[Column("lult", "Lult", exact)] * int(frame["lult"].notna().any())])


@card("DLCs")
def dlcs(view: View, card: Card) -> Table:
    card.note = "Used for ultimate loads (U) and fatigue (F). Hours are those of the lifetime"
    card.frame = frame = view.project.dlcs()
    ultimate = frame["included"] & frame["load"].str.contains("U")
    frame = frame.assign(
        load=frame["load"].where(frame["included"], "excluded"),
        psf=frame["psf"].where(ultimate),
        characteristic=frame["characteristic"].str.replace("_", " ").where(ultimate),
    )
    columns = [common.dlc_column(view), Column("description", "Situation"), Column("load", "Load")]
    columns += [Column("share", "Share", percent), Column("psf", "PSF", exact), Column("characteristic", "Method")]
    return Table(frame, [*columns, Column("runs", "Runs", exact), Column("hours", "Hours", figure)])


@card("Wind sectors")
def sectors(view: View, card: Card) -> Table:
    assert view.site
    card.note = f"The climate is their sum, at turbine {view.site.name}"
    labels = {"direction": "From [°]", "frequency": "Frequency", "a": "A [m/s]", "k": "k"}
    card.frame = frame = pd.DataFrame(list(view.site.sectors), columns=list(labels), dtype=float)
    return Table(frame, [Column(key, label, exact) for key, label in labels.items()])


@card("Min, mean, max and std against wind speed")
def against_wind(view: View, card: Card) -> list[Plot]:
    kinds = ("min", "mean", "max", "std")
    plots = _together(view, card, {kind: (statistics.dataset, {"x": "wsp", "y": kind}) for kind in kinds})
    return [
        replace(plot, title="", y=replace(plot.y, label=common.load_label(view, view.sensor, kind.capitalize())))
        for kind, plot in zip(kinds, plots, strict=True)
    ]


@card("The ten highest and lowest")
def ranking(view: View, card: Card) -> list[Plot]:
    plots = _together(view, card, {"Highest": (extremes.highest, {}), "Lowest": (extremes.lowest, {})})
    assert card.frame is not None
    card.legend = common.dlc_legend(view, card.frame["dlc"])
    share = "100%" if card.frame["run"].str.len().max() > _HALF_A_LINE else plots[0].share
    return [replace(plot, height=410, share=share) for plot in plots]


@card("Share of the damage")
def pies(view: View, card: Card) -> list[Plot]:
    both = {"By DLC": (fatigue.pie, {"pie": "dlc"}), "By wind speed": (fatigue.pie, {"pie": "wsp"})}
    plots = _together(view, card, both)
    card.legend = []
    return plots


def with_slope(spec: Spec) -> Spec:
    """On a page the slope stands in the next card, but a figure may be read alone. Neq plays no part in these."""

    def fill(view: View, card: Card) -> Body:
        body = spec.fill(view, card)
        slope = re.sub(r" · Neq \S+", "", common.slope_note(view, view.sensor))
        card.note = f"{slope}. {card.note}"
        return body

    return replace(spec, fill=fill)


@card(spectra.collective.title)
def collective(view: View, card: Card) -> Body:
    """A spreadsheet gets the whole collective, and then each DLC's part."""
    plot = spectra.collective.fill(view, card)
    card.frame = pd.concat([view.project.collective(view.sensor, bins=view.bins).assign(dlc="All"), card.frame])
    return plot


def extrapolated(view: View) -> list[Changes]:
    """The choices of each extrapolation that the workbook or the user asks for."""
    sensors = view.design.sensors
    names = [name for name in view.sensors or sensors if sensors[name]["extrapolate"] or name in view.extrapolated]
    names = [name for name in names if not sensors[name]["extreme_load"]]
    return [{"sensor": name, "kind": kind, "stopped": False} for name in names for kind in ("max", "min")]


@card("Extrapolated loads")
def long_term_loads(view: View, card: Card) -> Table:
    common.state_edits(view, card)
    frames, said = [], defaultdict(list)
    for choices in extrapolated(view):
        # Each keeps its own job, or the next would cancel it. The edits hold, but are not announced again.
        kept, own = view.kept.setdefault(("report", *choices.values()), Kept()), Card("Extrapolation")
        try:
            extrapolation.extrapolation_bar.fill(replace(view, **choices, kept=kept, edits={}), own)
        except NotStoredError:
            raise
        except InputError as error:
            own.say("error", str(error))
        frames += [] if own.frame is None else [own.frame]
        for tone, text in own.messages:
            # The table has the load with exponential tails, and what several results share is said once.
            parts = re.split(r"(?<=\.) (?=T)", re.sub(r": exponential tails give .*", ".", text))
            for part in parts if tone == "warning" else [text]:
                said[tone, part].append(f"{choices['sensor']} {choices['kind']}ima")
    for (tone, text), names in said.items():
        card.say(tone, f"{'All' if len(names) == len(extrapolated(view)) else ', '.join(names)}: {text}")
    if not frames:
        raise Empty("No load could be extrapolated.")
    card.note = "Without PSF. The band holds 90 %, and the exceedance is that of ten minutes"
    card.frame = frame = pd.concat(frames, ignore_index=True)
    columns = [common.SENSOR, Column("kind", "Extreme"), common.UNIT, Column("dlc", "DLC")]
    columns += [Column("sector", "Azimuth [°]")] * int(frame["sector"].notna().any())
    columns += [Column("exceedance", "Exceedance", exact), *common.numbers(value="Load", lower="From", upper="To")]
    columns += common.numbers(unbounded="If unbounded", one_year="1-year load", largest="Simulated", dlc13="DLC 1.3")
    failing = Column("marked", "Bins that fail", exact, tone=lambda row: "" if row["converged"] else "warning")
    return Table(frame, [*columns, failing])


@card(extrapolation.extrapolation_bar.title, look="bar")
def long_term_bar(view: View, card: Card) -> None:
    """With the settings that the page has as controls."""
    extrapolation.extrapolation_bar.fill(view, card)
    controls = Card("")
    extrapolation.tail_settings.fill(view, controls)
    typed = [f"{own.label} {own.value}" for own in controls.options if own.kind in ("number", "text") and own.value]
    chosen = [own.choices[own.value] for own in controls.options if own.kind == "segments"]
    card.note = " · ".join([card.note, *typed, *chosen])


@card(compare.explained.title)
def explained(view: View, card: Card) -> Body:
    """Where a DEL has not changed, the table says enough."""
    try:
        return compare.explained.fill(view, card)
    except Empty:
        card.hidden = True
        return None


def _by_sensor(view: View, card: Card) -> Table:
    """Without the turbines' own columns, which the table of load indices has."""
    table = _table(sites.indices, view, card)
    kept = [column for column in table.columns if column.key in ("turbine", "verdict") or isinstance(column.key, int)]
    return replace(table, columns=kept)


@card("Life at equal damage [years]")
def lives(view: View, card: Card) -> Table:
    table = _by_sensor(replace(view, index="life"), card)
    card.note = f"The years that do the damage of the design's lifetime. {card.note}"
    return table


@card("Design class checks")
def all_checks(view: View, card: Card) -> Table:
    """Each turbine's values. The page has one turbine's at a time."""
    checks = card.needs(lambda own: own.windless.site_checks(sites_of(own)), view)
    card.note = f"After {STANDARD}. Red fails, and amber is not fully checked. "
    card.note += "The ratio is the highest of σ over the class's"
    turbulent = checks["check"] == "turbulence"
    checks = checks.assign(value=checks["value"].mask(turbulent, checks["value"] / checks["limit"]))
    frame, columns = checks[["turbine"]].drop_duplicates(ignore_index=True), [Column("turbine", "Turbine")]

    def column(name: str, label: str) -> Column:
        return Column(name, label, figure, tone=lambda row: _TONES.get(row[f"{name}_status"], "warning"), blank="–")

    for name, own in checks.groupby("check", sort=False):
        frame[name], frame[f"{name}_status"] = own["value"].to_numpy(), own["status"].to_numpy()
        label, (lower, upper, unit) = sites.CHECKS[str(name)], own[["lower_limit", "upper_limit", "unit"]].iloc[0]
        if name == "turbulence":
            label, upper, unit = "Turbulence ratio", 1, ""
        columns.append(column(str(name), common.with_unit(label, unit)))
        if allowed := sites.allowed_range(lower, upper):
            card.note += f" · {label} {allowed}"
    card.frame = frame
    return Table(frame, columns)


@card("Load index with turbulence")
def turbulence_indices(view: View, card: Card) -> Table:
    table = _by_sensor(replace(view, index="turbulence_index"), card)
    assert card.frame is not None
    card.hidden = bool(card.frame["turbulence_index"].isna().all())
    return table
