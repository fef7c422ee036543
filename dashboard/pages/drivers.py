"""Which DLC drives which component, and what the other loads are at that instant."""

from collections.abc import Callable

from loadlens.dashboard.cards.columns import SENSOR, UNIT, dlc_column
from loadlens.dashboard.cards.content import Card, Column, Empty, Row, Table, choose
from loadlens.dashboard.cards.conventions import state_sensor_cautions
from loadlens.dashboard.cards.extreme_loads import psf_convention, simultaneous_table, ultimate_bar
from loadlens.dashboard.cards.links import run_of
from loadlens.dashboard.cards.page import Page, call
from loadlens.dashboard.cards.sensors import chosen, load_label
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.state.options import NAMES_SENSORS, Changes, Names, Options
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import figure, percent, sentence

drivers_bar = card("Drivers", look="bar")(ultimate_bar)


class DriversOptions(Options):
    group = Names(metadata=NAMES_SENSORS, doc="The sensors of the contingency table.")


@card("Each DLC's extreme, as a share of the governing one")
def heat_map(view: View, card: Card) -> Table:
    names = chosen(view, "ultimate")
    card.note = f"{sentence(psf_convention(view, names))}. A cell opens its run"
    card.controls = [choose("segments", "Extreme", "kind", view.kind, {"max": "Maxima", "min": "Minima"})]
    frame = card.take_result(view.windless.extremes(names, psf=view.psf, by="dlc"))
    state_sensor_cautions(view, card, frame)
    frame = frame[(frame["kind"] == view.kind) & frame["dlc"].notna()]
    cells = {(row["sensor"], row["dlc"]): row for row in frame.to_dict("records")}
    first, second = (frame[frame["rank"] == rank].set_index("sensor") for rank in (1, 2))
    shares = frame.pivot(index="sensor", columns="dlc", values="share")
    table = first[["unit", "value", "dlc"]].assign(next=second["dlc"]).join(shares.add_prefix("DLC ")).reset_index()

    def dlc(name: str) -> Column:
        def cell(row: Row) -> Row:
            return cells.get((row["sensor"], name), {})

        return Column(
            f"DLC {name}",
            f"DLC {name}",
            lambda share: percent(share, 3),
            shade=lambda row: max(cell(row).get("share", 0), 0) ** 4,
            tone=lambda row: "strong" if cell(row).get("rank") == 1 else "",
            tip=lambda row: (
                f"{figure(found['value'])} {found['unit']} in {found['run']}" if (found := cell(row)) else ""
            ),
            pick=lambda row: run_of(found) if (found := cell(row)) else None,
        )

    def opener(key: str) -> Callable[[Row], Changes | None]:
        """Opens the run of the DLC that a row names in this column."""
        return lambda row: run_of(found) if (found := cells.get((row["sensor"], row[key]))) else None

    columns = [
        SENSOR,
        UNIT,
        Column("value", view.kind.capitalize(), figure, pick=opener("dlc")),
        dlc_column(view, label="Governs", pick=opener("dlc")),
        dlc_column(view, "next", "Next", pick=opener("next")),
        *(dlc(name) for name in view.design.dlcs if name in shares),
    ]
    return Table(table, columns, rows=15)


@card("Contingency table")
def contingency(view: View, card: Card) -> Table:
    choices = {name: name for name, sensor in view.design.sensors.items() if not sensor["components"]}
    names = tuple(name for name in view.group if name in choices) or tuple(chosen(view, "ultimate")[:4])
    card.controls = [choose("chips", "Add a sensor", "group", names, choices)]
    card.note = (
        f"Each sensor's extremes with the others at that instant, {psf_convention(view, names)}. A row opens its run"
    )
    if len(names) < 2:
        raise Empty("Add a second sensor.")
    frame = card.warn(view.windless.contingency(names, psf=view.psf))
    state_sensor_cautions(view, card, frame)
    card.frame = frame
    loads = {key: load_label(view, name) for key, name in zip(frame.columns[4:], names, strict=False)}
    return simultaneous_table(card, frame, SENSOR, loads, lambda row: (row["sensor"], *names))


def _script(view: View) -> list[str]:
    return [call("extremes", chosen(view, "ultimate"), psf=view.psf, by="dlc")]


PAGE = Page("drivers", "Extremes", [drivers_bar, heat_map, contingency], options=DriversOptions, script=_script)
