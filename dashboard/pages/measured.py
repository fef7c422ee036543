"""Measured records: the capture matrix, and their loads by wind bin."""

import math
from collections.abc import Iterator

import pandas as pd
import param

from loadlens.dashboard.cards.columns import WSP, numbers
from loadlens.dashboard.cards.content import Card, Column, Empty, Key, Row, Table, Tile, choose
from loadlens.dashboard.cards.conventions import state_cautions, state_edits
from loadlens.dashboard.cards.links import list_runs
from loadlens.dashboard.cards.marks import opened_run, run_points, wind_axis
from loadlens.dashboard.cards.page import Page, Part, Section, call, figure_part
from loadlens.dashboard.cards.plots import Plot
from loadlens.dashboard.cards.sensors import chosen, first_load, load_label, marked
from loadlens.dashboard.cards.spec import Body, card
from loadlens.dashboard.cards.wind_bins import THIN, bin_layers, has_both, quantity_axis, ratio_table, side_by_side
from loadlens.dashboard.state.options import OF_WORKBOOK, Options
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import INK
from loadlens.dashboard.style.text import exact, percent, plural


class MeasuredOptions(Options):
    measured_dlc = param.String(metadata=OF_WORKBOOK, doc="The measured DLC that is shown.")


def _dlcs(view: View) -> list[str]:
    return [name for name, dlc in view.design.dlcs.items() if dlc["measured"]]


def _dlc(view: View) -> str:
    if not (dlcs := _dlcs(view)):
        raise Empty(
            "This workbook has no measured records. To hold a prototype's 10-minute records against simulations, give "
            "them a DLC with an x in the column Measured, or tick Measured under Set up."
        )
    return str(view.measured_dlc) if view.measured_dlc in dlcs else dlcs[0]


def _sensors(view: View) -> list[str]:
    return [name for name in chosen(view, "fatigue", "statistic") if not view.design.sensors[name]["components"]]


def _sensor(view: View) -> str:
    return str(view.sensor) if view.sensor in _sensors(view) else first_load(view, _sensors(view))


def _of_dlc(frame: pd.DataFrame, dlc: str) -> pd.DataFrame:
    return frame[frame["dlc"] == dlc]


@card("Measured", look="bar")
def measured_bar(view: View, card: Card) -> None:
    dlc = _dlc(view)
    state_edits(view, card)
    state_cautions(view, card)
    card.note = f"DLC {dlc}: records, binned by their mean wind. No PSF is applied"
    card.controls = [choose("select", "Sensor", "sensor", _sensor(view), {name: name for name in _sensors(view)})]
    if len(_dlcs(view)) > 1:
        card.controls.append(choose("select", "DLC", "measured_dlc", dlc, {name: name for name in _dlcs(view)}))
    bins, runs = _of_dlc(view.windless.capture_matrix(), dlc), _of_dlc(view.design.runs, dlc)
    thin, binned = bins.groupby("wsp")["thin"].any(), int(bins["records"].sum())
    hours = runs.loc[runs["wsp"].notna() & (runs["status"] != "excluded"), "duration"].sum() / 3600
    card.tiles = [
        Tile("Records in the bins", f"{binned:,}", f"{exact(hours, 3)} hours"),
        Tile(
            "Other records",
            f"{len(runs) - binned:,}",
            "excluded, unreadable or beyond the bins" * (len(runs) > binned),
            "warning",
        ),
        Tile(
            "Thin wind bins",
            f"{int(thin.sum())} of {len(thin)}",
            "their loads are uncertain" * bool(thin.any()),
            "warning",
        ),
    ]


def _intensity(row: Row) -> str:
    low, high = (100 * row[end] for end in ("ti_lower", "ti_upper"))
    return f"above {exact(low)} %" if math.isnan(high) else f"{exact(low)} to {exact(high)} %"


@card("Capture matrix: records by turbulence intensity and wind speed [m/s]")
def capture_matrix(view: View, card: Card) -> Table:
    dlc = card.needs(_dlc, view)
    card.frame = frame = _of_dlc(view.windless.capture_matrix(), dlc)
    thin, needed = frame.groupby("wsp")["thin"].any(), view.design.project._evaluation.basis.min_records
    card.note = (
        f"Red marks a wind bin with fewer than {plural(needed, 'record')}"
        if thin.any()
        else f"Every wind bin has {plural(needed, 'record')} or more"
    )
    counts = frame.pivot_table("records", "ti_lower", "wsp", "sum")
    filled = counts.index[counts.any(axis=1)]
    counts, most = (
        counts.loc[filled.min() : filled.max()] if len(filled) else counts[:0],
        counts.to_numpy().max(initial=1),
    )
    names = {row["ti_lower"]: _intensity(row) for row in frame.to_dict("records")}
    table = pd.concat([counts.rename(index=names), counts.sum().to_frame("All").T]).rename(columns=exact)

    def speed(wsp: float) -> Column:
        key = exact(wsp)
        return Column(
            key,
            key,
            exact,
            shade=lambda row: 0 if row["ti"] == "All" else math.sqrt(row[key] / most),
            tone=lambda row: "" if row["ti"] != "All" else "gap" if thin[wsp] else "strong",
            pick=lambda row: list_runs("", dlc, wsp) if row["ti"] == "All" else None,
        )

    table = table.assign(all=table.sum(axis=1))
    shown = table.astype(float).mask((table == 0).mul(table.index != "All", axis=0))
    columns = [Column("ti", "TI"), *map(speed, thin.index), Column("all", "All", exact, tone=lambda _: "strong")]
    return Table(shown.rename_axis(index="ti", columns=None).reset_index(), columns, rows=20)


@card("Records and their bins")
def binned_plots(view: View, card: Card) -> list[Plot]:
    dlc, sensor, ink = card.needs(_dlc, view), _sensor(view), INK[view.theme]
    bins = _of_dlc(view.windless.binned(sensor), dlc)
    records = card.take_result(_of_dlc(view.windless.binned(sensor, by="run"), dlc))
    card.note = f"{sensor}. Bars are one standard deviation between records. Click a record to open it"
    card.legend = [Key("Record", view.design.colours[dlc], mark="dot"), Key("Wind bin", ink, mark="dot")]
    card.legend += [Key("Thin bin", ink, mark="ring")] * bool(bins["thin"].any())
    plots = []
    for quantity in ("mean", "del"):
        dots = run_points(view, records, (sensor,), records["wind"], quantity, size=5, fill_alpha=0.5)
        binned = bin_layers(
            bins["wind"], bins[quantity], bins[f"{quantity}_scatter"], bins["records"], bins["thin"], ink
        )
        layers = [dots, *binned, opened_run(view, dots)]
        plots.append(
            Plot(layers, wind_axis(bins["wsp"]), quantity_axis(view, sensor, quantity), height=300, share="380px")
        )
    return plots


@card("Wind bins")
def binned_table(view: View, card: Card) -> Table:
    dlc, sensor = card.needs(_dlc, view), _sensor(view)
    frame = card.take_result(_of_dlc(view.windless.binned(sensor), dlc))
    slope = exact(view.design.sensors[sensor]["m"])
    card.note = f"{load_label(view, sensor)}. A bin's 1 Hz DEL, for m {slope}, does the mean damage of its records"
    columns = [
        WSP,
        Column("records", "Records", exact),
        *numbers(wind="Mean wind"),
        Column("ti", "TI", lambda ti: percent(ti, 3)),
    ]
    columns += numbers(min="Min", mean="Mean", mean_scatter="Scatter", max="Max", std="Std")
    columns += [*numbers(**{"del": "1 Hz DEL", "del_scatter": "Scatter"}), THIN]
    return Table(frame, columns, lambda row: list_runs("", dlc, row["wsp"]), rows=30)


@card("Measured beside simulated")
def own_simulations(view: View, card: Card) -> Body:
    card.hidden = not has_both(view)
    return None if card.hidden else side_by_side(view, card, view.windless, _sensor(view), dlc=_dlc(view))


@card("Measured beside simulated, bin by bin")
def own_ratios(view: View, card: Card) -> Body:
    card.hidden = not has_both(view)
    return None if card.hidden else ratio_table(view, card, view.windless, _sensor(view), dlc=_dlc(view))


def _parts(view: View) -> Iterator[Part]:
    for dlc in _dlcs(view):
        changes, variant = {"measured_dlc": dlc}, f" (DLC {dlc})" * (len(_dlcs(view)) > 1)
        yield from (
            Part(measured_bar, changes=changes),
            Part(capture_matrix, name=f"Capture matrix{variant}", changes=changes),
        )
        for sensor in marked(view, "fatigue"):
            yield figure_part(binned_plots, sensor, f"Records and their bins{variant}", measured_dlc=dlc)
            yield Part(binned_table, sensor, f"Measured wind bins{variant}", changes)
            if has_both(view):
                yield figure_part(own_simulations, sensor, f"Measured beside simulated{variant}", measured_dlc=dlc)


def _lacks(view: View) -> str:
    return "" if _dlcs(view) else "no DLC is measured"


PAGE = Page(
    "measured",
    "Statistics",
    [measured_bar, capture_matrix, binned_plots, binned_table, own_simulations, own_ratios],
    options=MeasuredOptions,
    sections=[Section(45, "measured", "Measured loads", _parts, _lacks, optional=True)],
    script=lambda view: ["capture_matrix()", call("binned", _sensor(view))] if _dlcs(view) else [],
)
