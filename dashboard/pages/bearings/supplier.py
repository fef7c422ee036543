"""One bearing's duty as the spreadsheet that its supplier takes, and the heading that offers it."""

import re
from collections.abc import Iterator
from functools import partial

from loadlens.core.model.components import Bearing
from loadlens.dashboard.cards.columns import UNIT, numbers
from loadlens.dashboard.cards.content import Card, Column, Control, Download, Table, choose
from loadlens.dashboard.cards.conventions import offer_bins, state_cautions, state_edits, wind_note
from loadlens.dashboard.cards.page import Part, Section, table_of
from loadlens.dashboard.cards.parts import life_tiles
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.cards.tiles import covered_tile
from loadlens.dashboard.pages.bearings import cards
from loadlens.dashboard.report.describe import spreadsheet_of
from loadlens.dashboard.state.view import View


def distributions(bearing: Bearing) -> Iterator[Part]:
    """Its figures, each with the columns that a spreadsheet gets."""
    loads = [UNIT, *numbers(lower="Load from", upper="Load to"), Column("speed_unit", "Unit of speed")]
    duty = numbers(speed="Mean speed", revolutions="Revolutions", hours="Time [h]")
    figures = {
        cards.revolutions: [*loads, *duty],
        cards.by_speed: [*loads, *numbers(speed_lower="Speed from", speed_upper="Speed to"), *duty],
    }
    if bearing.swings:
        swings = numbers(lower="Amplitude from [°]", upper="Amplitude to [°]", cycles="Cycles", travel="Travel [°]")
        figures[cards.swings] = swings
        figures[cards.rates] = numbers(lower="Rate from [°/s]", upper="Rate to [°/s]", hours="Time [h]")
    for spec, columns in () if bearing.problem else figures.items():
        yield Part(spec, changes={"bearing": bearing.name}, columns=columns, variant=bearing.name)


@card("Summary")
def _summary(view: View, card: Card) -> Table:
    table = table_of(cards.rating_lives, view, card)
    return Table(table.frame[table.frame["bearing"] == view.bearing], table.columns)


@card("Hours, as a matrix")
def _matrix(view: View, card: Card) -> Table:
    """A row for each load and a column for each speed, as gearbox makers' forms have it."""
    cells, unit = (
        view.project.lrd(view.bearing, by="speed", bins=view.bins),
        cards.speed_unit(cards.focus_bearing(view)),
    )
    grid = cells.pivot_table("hours", ["lower", "upper"], ["speed_lower", "speed_upper"], "sum", fill_value=0)
    labels = [f"{low:g} to {high:g} {unit}" for low, high in grid.columns.to_frame().to_numpy()]
    frame = grid.set_axis(labels, axis="columns").reset_index()
    return Table(frame, numbers(lower="Load from", upper="Load to", **{label: label for label in labels}))


def _sheets(bearing: Bearing, _: View) -> Iterator[Part]:
    own = {"bearing": bearing.name}
    yield from (Part(bearings_bar, changes=own), Part(_summary, changes=own))
    yield from distributions(bearing)
    yield Part(_matrix, changes=own)


@card("Bearings", look="bar")
def bearings_bar(view: View, card: Card) -> None:
    bearing, names = cards.focus_bearing(view), {each.name: each.name for each in view.design.basis.bearings}
    state_edits(view, card)
    state_cautions(view, card, "fatigue")
    card.note = "Loads weighted by revolutions" + wind_note(view)
    card.controls, whole = [choose("select", "Bearing", "bearing", bearing.name, names)], view.full_view
    offer_bins(view, card)

    def download(_: None) -> Download:
        section = Section(0, "duty", f"Duty of {bearing.name}", partial(_sheets, bearing))
        return Download(re.sub(r"\W+", "_", bearing.name) + "_duty.xlsx", spreadsheet_of(whole, section))

    if not bearing.problem:
        card.controls.append(Control("download", "For the supplier", download))
    card.tiles = [covered_tile(view.project.coverage)]
    if rated := [part.name for part in view.design.rated if isinstance(part, Bearing)]:
        card.tiles[:0] = life_tiles(view, "rated bearing", rated, view.project.bearings(rated))
