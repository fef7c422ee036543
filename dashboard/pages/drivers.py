"""Which DLC drives which component, and what the other loads are at that instant."""

from loadlens.dashboard.board import card
from loadlens.dashboard.content import Card, Column, Empty, Row, Table, choose
from loadlens.dashboard.pages import common
from loadlens.dashboard.pages.common import SENSOR, UNIT, psf_note
from loadlens.dashboard.pages.extremes import simultaneous_table, ultimate_bar
from loadlens.dashboard.text import figure, percent
from loadlens.dashboard.view import View

drivers_bar = card("Drivers", look="bar")(ultimate_bar)


@card("Each DLC's extreme, as a share of the governing one")
def heat_map(view: View, card: Card) -> Table:
    card.note = f"{psf_note(view).replace('w', 'W', 1)}. A cell opens its run"
    card.options = [choose("segments", "Extreme", "kind", view.kind, {"max": "Maxima", "min": "Minima"})]
    frame = card.vouch(view.windless.extremes(common.chosen(view, "ultimate"), psf=view.psf, by="dlc"))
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

    head = [SENSOR, UNIT, Column("value", view.kind.capitalize(), figure), common.dlc_column(view, label="Governs")]
    columns = [
        *head,
        common.dlc_column(view, "next", "Next"),
        *(dlc(name) for name in view.design.dlcs if name in shares),
    ]
    return Table(table, columns, rows=15)


@card("Contingency table")
def contingency(view: View, card: Card) -> Table:
    sensors = view.design.sensors
    card.note = f"Each sensor's extremes with the others at that instant, {psf_note(view)}. A row opens its run"
    names = view.group or tuple(common.chosen(view, "ultimate")[:4])
    choices = {name: name for name, sensor in sensors.items() if not sensor["extreme_load"]}
    card.options = [choose("chips", "Add a sensor", "group", names, choices)]
    if len(names) < 2:
        raise Empty("Add a second sensor.")
    frame = card.warn(view.windless.contingency(names, psf=view.psf))
    card.frame = frame
    loads = {key: common.load_label(view, name) for key, name in zip(frame.columns[4:], names, strict=False)}
    return simultaneous_table(frame, SENSOR, loads, names)


CARDS = [drivers_bar, heat_map, contingency]
