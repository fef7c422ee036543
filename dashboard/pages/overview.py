"""What the campaign holds, what governs, and how the runs are weighted."""

import pandas as pd

from loadlens.dashboard.board import card
from loadlens.dashboard.content import Card, Column, Row, Table, Tile, choose
from loadlens.dashboard.pages import common
from loadlens.dashboard.pages.cautions import state_cautions, state_sensor_cautions
from loadlens.dashboard.pages.common import CHANGE, RUN, SENSOR, UNIT, WSP, chosen, numbers, open_run, plural
from loadlens.dashboard.pages.matrix import case_matrix
from loadlens.dashboard.pages.wind import wind_tiles
from loadlens.dashboard.text import exact, figure, percent
from loadlens.dashboard.view import View


@card("Overview", look="bar")
def summary(view: View, card: Card) -> None:
    common.state_edits(view, card)
    state_cautions(view, card)
    design, years = view.design, view.project.settings["years"]
    card.note = f"{view.workbook} · {common.fatigue_note(view)}"
    dlcs = [dlc for dlc in design.dlcs.values() if dlc["included"]]
    others = [plural(count, "run") + f" {status}" for status, count in design.statuses.items() if status != "ok"]
    card.tiles = [
        Tile("Runs", f"{len(design.runs):,}", ", ".join(others) or f"in {plural(len(dlcs), 'DLC')}"),
        Tile("Sensors", f"{len(design.sensors):,}", f"{sum(s['fatigue'] for s in design.sensors.values())} in fatigue"),
        Tile("Lifetime", f"{exact(years)} years"),  # type: ignore[arg-type]
        *wind_tiles(view),
    ]


@card("Governing results")
def governing(view: View, card: Card) -> Table:
    return governing_table(view, card, psf=True)


def governing_table(view: View, card: Card, psf: bool) -> Table:
    sensors, names = view.design.sensors, chosen(view, "fatigue", "ultimate")
    card.note = (
        f"Lifetime DELs, their change against the workbook's climate, and extremes with{'' if psf else 'out'} PSF"
    )
    columns = [SENSOR, UNIT]
    frame = pd.DataFrame({"sensor": names, "unit": [sensors[name]["unit"] for name in names]})

    def join(part: pd.DataFrame, *keys: str) -> None:
        """One analysis having no result leaves the other standing."""
        card.warn(part)
        places = pd.Index(part["sensor"]).get_indexer(frame["sensor"])
        for key in keys:
            frame[key] = part[key].array.take(places, allow_fill=True)

    if fatigue := [name for name in names if sensors[name]["fatigue"]]:
        join(view.project.fatigue(fatigue), "m", "neq", "del", "change")
        columns += [
            common.SLOPE,
            common.NEQ,
            Column("del", "DEL", figure, pick=lambda row: common.list_runs(row["sensor"]) if row["del"] > 0 else None),
            CHANGE,
        ]
    if ultimate := [name for name in names if sensors[name]["ultimate"]]:
        extremes = view.windless.extremes(ultimate, psf=psf)
        state_sensor_cautions(view, card, extremes)
        join(extremes, "min", "run_min", "t_min", "max", "run_max", "t_max")
        columns += [*extreme_columns("min"), *extreme_columns("max")]
    card.frame = frame
    return Table(frame, columns, rows=10)


def extreme_columns(kind: str) -> list[Column]:
    def pick(row: Row) -> dict | None:
        return open_run(row[f"run_{kind}"], row["sensor"], row.get(f"t_{kind}"))

    return [Column(kind, kind.capitalize(), figure, pick=pick), Column(f"run_{kind}", f"Run of {kind}", pick=pick)]


@card("Weights", 480)
def weights(view: View, card: Card) -> Table:
    card.options = [choose("segments", "Weights by", "weights", view.weights, {"run": "Runs", "bin": "Wind bins"})]
    head = [common.dlc_column(view), WSP]
    if view.weights == "run":
        card.note = "The weight is how often a run occurs in the lifetime"
        columns = [RUN, *head, Column("probability", "Probability", percent), *numbers(hours="Hours", weight="Weight")]
        if len(view.design.statuses) > 1:
            columns.append(Column("status", "Status", tone=lambda row: "muted" if row["status"] == "ok" else "warning"))
        return Table(card.vouch(view.project.weights()), columns, common.run_of)
    card.note = "The probability of each bin's wind, and its hours in the lifetime"
    columns = [*head, Column("lower", "From [m/s]", exact), Column("upper", "To [m/s]", exact)]
    columns += [Column("probability", "Probability", percent), *numbers(hours="Hours"), Column("runs", "Runs", exact)]
    bins = card.vouch(view.project.wind_bins())
    return Table(bins, columns, lambda row: common.list_runs("", row["dlc"], row["wsp"]), key="bin")


@card("Sensors", 480)
def sensor_list(view: View, card: Card) -> Table:
    frame = view.windless.sensors()
    frame = card.vouch(frame[frame["sensor"].isin(view.sensors)] if view.sensors else frame)
    letters = {"statistic": "S", "ultimate": "U", "fatigue": "F", "extreme_load": "T"}
    card.note = "Used for statistics (S), ultimate loads (U), fatigue (F), an extreme load table (T)"
    uses = [" ".join(letter for mark, letter in letters.items() if row[mark]) for row in frame.to_dict("records")]
    columns = [SENSOR, UNIT, Column("uses", "Use"), Column("description", "Description", tip=lambda r: r["channels"])]
    return Table(frame.assign(uses=uses), columns, rows=13)


CARDS = [summary, governing, case_matrix, weights, sensor_list]
