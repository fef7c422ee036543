"""Saving what-ifs, and setting them side by side."""

from functools import partial

import numpy as np
import pandas as pd
import param

from loadlens.core import InputError, Project
from loadlens.dashboard.cards.columns import NEQ, SENSOR, SLOPE, UNIT, change_column
from loadlens.dashboard.cards.conditions import state_outside
from loadlens.dashboard.cards.content import Card, Column, Control, Download, Empty, Key, Row, Table, button, choose
from loadlens.dashboard.cards.conventions import CHANNEL_DAMAGE
from loadlens.dashboard.cards.page import Page, call
from loadlens.dashboard.cards.parts import rated_lives, years
from loadlens.dashboard.cards.plots import Axis, Plot, blocks
from loadlens.dashboard.cards.sensors import chosen
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.state.options import NOT_IN_URL, OF_WORKBOOK, Changes, Names, OneOf, Options
from loadlens.dashboard.state.scenarios import LONGEST_NAME, Scenario, from_json, to_json
from loadlens.dashboard.state.selection import Selection, Update, Upload
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import View, Viewer, scenarios_of
from loadlens.dashboard.style.colours import distinct
from loadlens.dashboard.style.text import exact, figure, plural

#: Scenarios that are compared until the user ticks others, and sensors that fit the chart.
_NEWEST, _CHARTED = 4, 16


class ScenariosOptions(Options):
    scenarios = Names(metadata=OF_WORKBOOK, doc="The ids of the compared scenarios. By default they are the newest.")
    quantity = OneOf("del", "max", "min", "life", doc="What is compared.")
    deleting = param.String(metadata=OF_WORKBOOK | NOT_IN_URL, doc="The scenario that waits for a second click.")


def _load(view: View) -> tuple[dict[str, Scenario], list[str]]:
    return scenarios_of(view).load() if view.saved else ({}, [])


def _ticked(view: View) -> list[str]:
    saved, _ = cached(view, _load)
    return [key for key in saved if key in view.scenarios] if view.scenarios else list(saved)[-_NEWEST:]


@card("Scenarios", look="bar")
def scenarios_bar(view: View, card: Card) -> None:
    card.note = "A scenario is a climate, a lifetime and edits. All who use this workbook see the saved ones"
    shelf, (saved, problems) = scenarios_of(view), cached(view, _load)
    card.messages += [("error", problem) for problem in problems]

    def keep(selection: Selection, scenarios: list[Scenario]) -> Changes:
        ids = shelf.save(scenarios)
        return {"scenarios": (*selection.scenarios, *ids) if selection.scenarios else ()}

    def save(name: str) -> Update:
        if not 0 < len(name.strip()) <= LONGEST_NAME:
            raise InputError(f"A scenario's name has 1 to {LONGEST_NAME} characters.")
        return lambda selection: keep(selection, [Scenario(name.strip(), selection)])

    def take(upload: Upload) -> Update:
        return lambda selection: keep(selection, from_json(upload.name, upload.data))

    card.controls = [Control("save", "Save the current one as", save, ""), Control("upload", "Import", take, 10)]
    if saved:
        card.controls.append(
            Control("download", "Export", lambda _: Download("scenarios.json", to_json(saved.values())))
        )


def _described(selection: Selection) -> dict[str, str]:
    weibull = [f"{label} {exact(value, 4)}" for label, value in (("A", selection.a), ("k", selection.k)) if value]
    weibull += [f"{name} {exact(value, 4)}" for name, value in selection.conditions.items()]
    rest = [
        f"{name.replace('_', ' ')} {'on' if on else 'off'}"
        for name in ("fold_tails", "renormalise")
        if (on := getattr(selection, name)) is not None
    ]
    rest += [f"fatigue PSF {exact(selection.psf_fatigue)}"] if selection.psf_fatigue else []
    if selection.rainflow:
        rest.append(f"{selection.rainflow} counting")
    if selection.channels:
        rest.append(CHANNEL_DAMAGE[selection.channels].lower())
    if selection.edits:
        rest.append(plural(selection.edit_count, "edit"))
    return {
        "wind": ", ".join([f"turbine {selection.site.name}", *weibull] if selection.site else weibull)
        or "the workbook's",
        "lifetime": f"{exact(selection.years)} years" if selection.years else "the workbook's",
        "rest": ", ".join(rest),
    }


@card("Saved")
def saved_scenarios(view: View, card: Card) -> Table:
    shelf, (saved, _), ticked = scenarios_of(view), cached(view, _load), _ticked(view)
    if not saved:
        raise Empty("None yet. Set the sliders, type a name above, and press Save.")
    rows = [
        {
            "id": key,
            "name": scenario.name,
            "compare": key in ticked,
            **_described(scenario.selection),
            "saved": scenario.saved[:16].replace("T", " "),
        }
        for key, scenario in reversed(saved.items())
    ]
    card.frame = pd.DataFrame(rows)

    def tick(row: Row, on: bool) -> Update:
        ids = [key for key in ticked if key != row["id"]] + ([row["id"]] if on else [])
        return lambda _: {"scenarios": tuple(ids) or ("none",)}

    def delete(row: Row) -> Update:
        """It takes two clicks, since the scenario may be a colleague's."""

        def update(selection: Selection) -> Changes:
            if selection.deleting == row["id"]:
                shelf.delete(row["id"])
            return {"deleting": "" if selection.deleting == row["id"] else row["id"]}

        return update

    columns = [
        Column("name", "Name"),
        Column("compare", "Compare", edit=tick),
        *(Column(key, label) for key, label in (("wind", "Wind"), ("lifetime", "Lifetime"), ("rest", "Also"))),
        Column("saved", "Saved [UTC]"),
        Column("load", "Use", pick=lambda row: saved[row["id"]].changes),
        Column("delete", "Remove", pick=delete),
    ]
    words = ["Delete for all users?" if key == view.deleting else "Delete" for key in card.frame["id"]]
    if view.deleting in saved:
        card.controls = [button(f"Keep {saved[view.deleting].name}", {"deleting": ""})]
    return Table(card.frame.assign(load="Load", delete=words), columns, rows=6)


def _sensors(view: View, mark: str) -> list[str]:
    """An added sensor has no load in the workbook to be held against."""
    if not (names := [name for name in chosen(view, mark) if name in view.design.original.sensors]):
        raise Empty("Only the workbook's own sensors are compared. Choose one of those in the sidebar.")
    return names


def _loads(view: View, project: Project) -> pd.DataFrame:
    if view.quantity == "life":
        if not view.design.rated:
            raise Empty("The workbook has no detail and no rated bearing, and so no life to compare.")
        frame = rated_lives(view, project)
        return frame.assign(sensor=frame["detail"], unit="years", value=frame["life"], like=0)
    if view.quantity == "del":
        frame = project.fatigue(_sensors(view, "fatigue"))
        return frame.assign(value=frame["del"], like=frame["m"].map(exact) + "/" + frame["neq"].map(exact))
    frame = project.extremes(_sensors(view, "ultimate"))
    return frame.assign(value=frame[view.quantity], like=0)


def _others(view: View) -> tuple[pd.DataFrame, dict[str, pd.DataFrame], list[str]]:
    """The workbook's own loads, the ticked scenarios', and what keeps any of those from holding."""
    (saved, _), base, frames, problems = cached(view, _load), view.design.original.project, {}, []
    for scenario in (saved[key] for key in _ticked(view)):
        scenario_view, _, refused = Viewer(base, view.catalogue).view(scenario.selection)
        problems += [
            f"{scenario.name} is left out. {why.removesuffix(' That choice is not applied.')}" for why in refused
        ]
        if not refused:
            frames[scenario.name] = _loads(view, scenario_view.project)
    return _loads(view, base), frames, problems


def _compared(view: View, card: Card) -> tuple[pd.DataFrame, list[tuple[str, np.ndarray, np.ndarray]]]:
    """Each scenario's name, loads and changes against the workbook."""
    base, frames, problems = cached(view, _others)
    card.messages += [("error", problem) for problem in problems]
    reference, rows = card.warn(base)["value"].to_numpy(), []
    for name, frame in [("Now", _loads(view, view.project)), *frames.items()]:
        if "outside" in frame:
            state_outside(card, frame)
        unlike, values = (card.warn(frame)["like"] != base["like"]).to_numpy(), frame["value"].to_numpy()
        if unlike.any():
            card.say(
                "warning", f"{name} has another m or Neq for {', '.join(frame['sensor'][unlike])}: no change is given."
            )
        comparable = ~unlike & (reference != 0) & np.isfinite(reference) & np.isfinite(values)
        rows.append((name, values, values / np.where(comparable, reference, np.nan) - 1))
    return base, rows


@card("Side by side")
def side_by_side(view: View, card: Card) -> Table:
    quantities = {"del": "DEL", "max": "Max", "min": "Min"} | ({"life": "Life"} if view.design.rated else {})
    card.controls = [choose("segments", "Quantity", "quantity", view.quantity, quantities)]
    what = {"del": "Lifetime DELs", "life": "The lives of the parts"}.get(view.quantity, "Extremes with PSF")
    card.note, of_parts = f"{what}, and their change against the workbook", view.quantity == "life"
    card.note += ". Added sensors are not compared" * ("sensors" in view.edits and not of_parts)
    base, rows = _compared(view, card)
    data = {"sensor": base["sensor"], "unit": base["unit"], "workbook": base["value"]}
    conventions = [SLOPE, NEQ] if view.quantity == "del" else []
    data |= {column.key: base[column.key] for column in conventions}
    loads = partial(Column, show=years if of_parts else figure, blank="no verdict" * of_parts)
    columns = [Column("sensor", "Part") if of_parts else SENSOR, UNIT, *conventions, loads("workbook", "The workbook")]
    for number, (name, values, changes) in enumerate(rows):
        key = f"scenario {name}" if number else "now"  # Not its place, so that a sort stays with its column.
        data |= {key: values, f"{key} change": changes}  # type: ignore[dict-item]
        columns += [loads(key, name), change_column(f"{key} change", lambda _: of_parts)]
    card.frame = pd.DataFrame(data)
    return Table(card.frame, columns, rows=10)


@card("Change against the workbook")
def scenario_chart(view: View, card: Card) -> Plot:
    base, rows = _compared(view, card)
    card.messages = []  # The table above has them.
    changes = 100 * np.array([relative for _, _, relative in rows])
    if not np.nan_to_num(changes).any():
        raise Empty("Nothing differs from the workbook. Move a slider, or show a saved scenario.")
    shown = np.sort(np.argsort(-np.nan_to_num(abs(changes)).max(axis=0), kind="stable")[:_CHARTED])
    if len(shown) < len(base):
        card.note = f"The {_CHARTED} sensors that change most"
    sensors, width = base["sensor"].to_numpy()[shown], 0.8 / len(rows)
    scenario, place = np.indices((len(rows), len(shown))).reshape(2, -1)
    left, values = place - 0.4 + scenario * width, changes[:, shown].ravel()
    card.legend = [Key(name, distinct(number)) for number, (name, _, _) in enumerate(rows)]
    tips = {"Scenario": [rows[number][0] for number in scenario], "Sensor": sensors[place], "Change [%]": values}
    bars = blocks(
        tips, left=left, right=left + 0.92 * width, bottom=0, top=values, fill_color=list(map(distinct, scenario))
    )
    x = Axis("", bounds=(-0.5, len(shown) - 0.5), ticks={float(i): name for i, name in enumerate(sensors)})
    return Plot([bars], x, Axis("Change [%]", include=(-0.5, 0.5)), height=240)


def _script(view: View) -> list[str]:
    if view.quantity == "life":
        return ["damage()", "bearings()"]
    if view.quantity == "del":
        return [call("fatigue", chosen(view, "fatigue"))]
    return [call("extremes", chosen(view, "ultimate"))]


PAGE = Page(
    "scenarios",
    "Compare",
    [scenarios_bar, saved_scenarios, side_by_side, scenario_chart],
    options=ScenariosOptions,
    script=_script,
)
