"""Which DLC drives which component, and what the other loads are at that instant."""

from collections.abc import Callable

from loadlens.dashboard.board import card
from loadlens.dashboard.choices import Changes
from loadlens.dashboard.content import Card, Column, Empty, Row, Table, choose
from loadlens.dashboard.pages import common
from loadlens.dashboard.pages.cautions import state_sensor_cautions
from loadlens.dashboard.pages.common import SENSOR, UNIT
from loadlens.dashboard.pages.extremes import psf_convention, sentence, simultaneous_table, ultimate_bar
from loadlens.dashboard.text import figure, percent
from loadlens.dashboard.view import View

drivers_bar = card("Drivers", look="bar")(ultimate_bar)


@card("Each DLC's extreme, as a share of the governing one")
def heat_map(view: View, card: Card) -> Table:
    names = common.chosen(view, "ultimate")
    card.note = f"{sentence(psf_convention(view, names))}. A cell opens its run"
    card.options = [choose("segments", "Extreme", "kind", view.kind, {"max": "Maxima", "min": "Minima"})]
    frame = card.vouch(view.windless.extremes(names, psf=view.psf, by="dlc"))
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
            tip=lambda row: f"{figure(own['value'])} {own['unit']} in {own['run']}" if (own := cell(row)) else "",
            pick=lambda row: common.run_of(own) if (own := cell(row)) else None,
        )

    def run_of(key: str) -> Callable[[Row], Changes | None]:
        """Opens the run of the DLC that a row names in this column."""
        return lambda row: common.run_of(own) if (own := cells.get((row["sensor"], row[key]))) else None

    columns = [
        SENSOR,
        UNIT,
        Column("value", view.kind.capitalize(), figure, pick=run_of("dlc")),
        common.dlc_column(view, label="Governs", pick=run_of("dlc")),
        common.dlc_column(view, "next", "Next", pick=run_of("next")),
        *(dlc(name) for name in view.design.dlcs if name in shares),
    ]
    return Table(table, columns, rows=15)


@card("Contingency table")
def contingency(view: View, card: Card) -> Table:
    choices = {name: name for name, sensor in view.design.sensors.items() if not sensor["components"]}
    names = tuple(name for name in view.group if name in choices) or tuple(common.chosen(view, "ultimate")[:4])
    card.options = [choose("chips", "Add a sensor", "group", names, choices)]
    card.note = (
        f"Each sensor's extremes with the others at that instant, {psf_convention(view, names)}. A row opens its run"
    )
    if len(names) < 2:
        raise Empty("Add a second sensor.")
    frame = card.warn(view.windless.contingency(names, psf=view.psf))
    state_sensor_cautions(view, card, frame)
    card.frame = frame
    loads = {key: common.load_label(view, name) for key, name in zip(frame.columns[4:], names, strict=False)}
    return simultaneous_table(card, frame, SENSOR, loads, lambda row: (row["sensor"], *names))


CARDS = [drivers_bar, heat_map, contingency]
