"""Will this turbine survive that site?"""

import numpy as np
import pandas as pd

from loadlens.dashboard.board import card
from loadlens.dashboard.charts.colours import ACCENT, GREY, INK, MAIN
from loadlens.dashboard.charts.layers import Axis, Plot, labels, lines, points
from loadlens.dashboard.charts.polar import polar
from loadlens.dashboard.choices import climate_of
from loadlens.dashboard.content import Card, Column, Empty, Key, Row, Table, Tile, Tone, choose
from loadlens.dashboard.pages import common
from loadlens.dashboard.pages.common import WIND_SPEED, chosen, plural
from loadlens.dashboard.pages.farm import Farm, farm_of, index_colours, index_legend, offer_site_files, sites_of
from loadlens.dashboard.text import change, exact, figure
from loadlens.dashboard.view import View, steady

_TONES: dict[str, Tone] = {"failed": "error", "incomplete": "warning", "not checked": "warning", "passed": "muted"}
CHECKS = {
    "turbulence": "Turbulence σ",
    "v50": "50-year wind",
    "shear": "Shear",
    "inflow": "Inflow angle",
    "density": "Air density",
}
#: More turbines than this are not named on the layout.
_NAMED = 40
#: With more turbines than fit the table, the worst come first. With more sensors, each turbine's verdict does.
_ROWS, _SENSORS = 10, 7


def _index(value: float) -> str:
    return f"{value:.3f}"


def _shade(index: float) -> float:
    return -0.4 - 4 * (index - 1) if index > 1 + 1e-9 else min(0.1 + 2.5 * (1 - index), 0.8)


def _years(value: float) -> str:
    return figure(value, 3) if value < 1000 else "> 1000"


def _remarks(view: View) -> pd.DataFrame:
    return view.own_wind.site_warnings(sites_of(view), chosen(view, "fatigue"))


@card("Sites", look="bar")
def sites_bar(view: View, card: Card) -> None:
    common.state_edits(view, card)
    card.note = "The load index covers the wind distribution only. Turbulence and the rest are checked beside it"
    offer_site_files(view, card)
    sites, frame = farm_of(view)
    card.warn(frame)
    worst = frame.iloc[int(np.nan_to_num(frame["load_index"].to_numpy()).argmax())]
    failed, unchecked = (int(frame[name].notna().sum()) for name in ("failed", "unchecked"))
    above = frame["load_index"] > 1 + 1e-9
    rough = int(((frame["turbulence"] == "failed") & ~above).sum())
    short = f"{frame['exceeded'].sum()} would last under {exact(view.own_wind.settings['years'])} years"  # type: ignore[arg-type]
    remarks = steady(view, _remarks)
    for message in remarks.loc[remarks["kind"] == "climate", "message"].head(3):
        card.say("warning", message)
    if view.sensors:
        card.say("warning", "Indices and lives are those of the sensors chosen in the sidebar only.")
    notes = [f"{rough} too turbulent, though below index 1"] * bool(rough)
    notes += [f"{unchecked} not fully checked"] * bool(unchecked)
    card.tiles = [
        Tile("Load index above 1", f"{above.sum()} of {len(sites)}", short),
        Tile(
            "Worst load index",
            figure(worst["load_index"]),
            f"{worst['turbine']}, {worst['sensor']}" if worst["load_index"] >= 0 else "",
        ),
        Tile(
            "Outside the design class",
            f"{failed} of {len(sites)}" if failed or unchecked < len(sites) else "Not known",
            "; ".join(notes),
            "warning",
        ),
    ]
    if (adjusted := frame["turbulence_index"]).notna().any():
        top = frame.iloc[int(np.nanargmax(adjusted))]
        note = f"{top['turbine']}, {top['turbulence_sensor']}; {(adjusted > 1 + 1e-9).sum()} above 1"
        note += "; extrapolated" * bool(top["extrapolated"])
        card.tiles.insert(2, Tile("Worst with turbulence", figure(adjusted.max()), note))
    if (energy := frame["energy"].sum(skipna=False)) >= 0:
        gain = change(energy / frame["design_energy"].sum() - 1) if energy else "–"
        card.tiles.append(
            Tile("Farm energy a year", f"{figure(energy / 1e3)} GWh", f"{gain} against the design's wind; no wakes")
        )


def _indices(view: View) -> pd.DataFrame:
    return view.own_wind.sites(sites_of(view), chosen(view, "fatigue"))


@card("Load index")
def indices(view: View, card: Card) -> Table:
    (sites, turbines), names = card.needs(farm_of, view), chosen(view, "fatigue")
    frame = card.vouch(steady(view, _indices))
    kinds = {"load_index": "Index", "turbulence_index": "With turbulence", "life": "Life"}
    if frame["turbulence_index"].isna().all():
        del kinds["turbulence_index"]
    kind = view.index if view.index in kinds else "load_index"
    card.options = [choose("segments", "Show", "index", kind, kinds)]
    card.title = "Life at equal damage [years]" if kind == "life" else "Load index"
    card.note = "The site's DEL over the design's. A click makes a turbine's wind the current one on every page"
    if kind == "turbulence_index":
        card.note = "With each bin's damage interpolated to the site's turbulence. * marks an extrapolation"
    grids = {name: frame[name].to_numpy().reshape(len(sites), -1) for name in ("load_index", kind, "extrapolated")}
    tint = grids["load_index" if kind == "life" else kind]
    starred = grids["extrapolated"] & (kind == "turbulence_index")
    values = pd.DataFrame(grids[kind], columns=range(len(names)))
    verdicts = turbines["failed"].where(turbines["failed"].notna(), "not fully checked")
    verdicts = verdicts.mask(turbines["failed"].isna() & turbines["unchecked"].isna(), "none")
    highest = np.fmax.reduce(tint, axis=1)
    table = pd.concat([turbines.assign(place=range(len(sites)), verdict=verdicts, highest=highest), values], axis=1)

    def sensor(number: int) -> Column:
        return Column(
            number,
            names[number],
            _years if kind == "life" else _index,
            shade=lambda row: _shade(tint[row["place"], number]),
            suffix=lambda row: " *" if starred[row["place"], number] else "",
            tip=lambda _: common.slope_note(view, names[number]),
        )

    def tone(row: Row) -> Tone:
        return "error" if isinstance(row["failed"], str) else "muted" if row["verdict"] == "none" else "warning"

    def doubts(row: Row) -> str:
        parts = (("Fails", row["failed"]), ("Not fully checked", row["unchecked"]))
        return ". ".join(f"{label}: {checks}" for label, checks in parts if isinstance(checks, str))

    facts = [
        Column("verdict", "Outside the class", tone=tone, tip=doubts),
        Column("outside", "Wind not simulated", common.rough_percent),
        Column("energy", "Energy [MWh]", figure),
    ]
    each = list(map(sensor, range(len(names))))
    worst = Column(
        "highest",
        "Worst index",
        _index,
        shade=lambda row: _shade(row["highest"]),
        suffix=lambda row: " *" if starred[row["place"]].any() else "",
    )
    columns = [Column("turbine", "Turbine"), Column("mean", "Mean [m/s]", figure)]
    columns += [worst, *facts, *each] if len(names) > _SENSORS else [*each, *facts]
    current = view.site and view.site.name
    return Table(
        table,
        columns,
        lambda row: climate_of(sites[row["turbine"]]),
        lambda row: row["turbine"] == current,
        _ROWS,
        order=np.argsort(-highest, kind="stable") if len(sites) > _ROWS else None,
    )


def _turbine(view: View, card: Card) -> tuple[Farm, str]:
    """The turbine whose wind is the current one, or else the worst."""
    farm = card.needs(farm_of, view)
    name = farm.sites.names[int(np.nan_to_num(farm.turbines["load_index"].to_numpy()).argmax())]
    name = view.site.name if view.site and view.site.name in farm.sites else name
    card.title = f"{card.title} {name}" if card.title.endswith("of") else card.title
    return farm, name


@card("The farm, by worst load index", 400)
def layout(view: View, card: Card) -> Plot:
    (sites, frame), name = _turbine(view, card)
    if view.site and view.site.name in sites and view.site.sectors != sites[name].sectors:
        card.say("warning", f"The current wind is from another file's {name}. Click {name} to take this one's.")
    card.frame, placed = frame, frame[frame["east"].notna()]
    if placed.empty:
        raise Empty("The site file gives no positions.")
    if len(placed) < len(frame):
        card.say("warning", f"Not drawn for lack of a position: {plural(len(frame) - len(placed), 'turbine')}.")
    x, y, names, index = (placed[key].to_numpy() for key in ("east", "north", "turbine", "load_index"))
    ink, rough, few = INK[view.theme], (placed["turbulence"] == "failed").to_numpy(), len(placed) <= _NAMED
    card.legend = [*index_legend(), Key("Too turbulent", ink, mark="up")]
    layers = [
        points(x=x[names == name], y=y[names == name], size=30, fill_color=None, line_color=ACCENT, line_width=2),
        points(
            x=x,
            y=y,
            size=17 if few else 10,
            marker=np.where(rough, "triangle", "circle"),
            fill_color=index_colours(index),
            fill_alpha=1,
            line_color=ink,
            line_alpha=0.5,
            tips={"Turbine": names, "Load index": index, "Sensor": placed["sensor"].fillna("")},
            pick=lambda i: climate_of(sites[names[i]]),
        ),
        labels(x=x[: few * _NAMED], y=y[: few * _NAMED], text=names[: few * _NAMED], text_color=ink, y_offset=21),
    ]
    reach, middles = 0.62 * max(np.ptp(x), np.ptp(y), 100), ((own.min() + own.max()) / 2 for own in (x, y))
    east, north = (
        Axis(f"{label} [m]", bounds=(middle - reach, middle + reach))
        for label, middle in zip(("East", "North"), middles, strict=True)
    )
    return Plot(layers, east, north, height=240, square=True)


@card("Wind rose of", 290)
def wind_rose(view: View, card: Card) -> Plot:
    (sites, _), name = _turbine(view, card)
    rose = card.vouch(sites.rose(name))
    if len(rose) == 1:
        raise Empty(
            f"The file gives one Weibull for all directions: A {exact(rose['a'][0])} m/s, k {exact(rose['k'][0])}."
        )
    card.note = "Frequency [%], by origin"
    angles, radii = np.radians(90 - rose["direction"].to_numpy()), 100 * rose["frequency"].to_numpy()
    arcs = angles[:, None] + np.radians(0.45 * rose["width"].to_numpy())[:, None] * np.linspace(-1, 1, 7)
    xs, ys = (np.column_stack([0 * radii, radii[:, None] * wave(arcs)]) for wave in (np.cos, np.sin))
    tips = {"From [°]": rose["direction"], "Frequency [%]": radii, "A [m/s]": rose["a"], "k": rose["k"]}
    layers = [
        lines(xs, ys, "patches", fill_color=MAIN, fill_alpha=0.7, line_color=None),
        points(x=0.8 * xs[:, 4], y=0.8 * ys[:, 4], size=24, fill_alpha=0, tips=tips),
    ]
    return polar(radii, layers, ["E", "NE", "N", "NW", "W", "SW", "S", "SE"], 280)


@card("Turbulence of", 360)
def turbulence(view: View, card: Card) -> Plot:
    _, name = _turbine(view, card)
    frame = steady(view, _turbulence)
    frame = card.vouch(frame[frame["turbine"] == name])
    if frame.empty:
        raise Empty("The site file gives no turbulence.")
    wsp, sigma, limit, checked, over = (
        frame[key].to_numpy() for key in ("wsp", "sigma", "limit", "checked", "exceeded")
    )
    ink = INK[view.theme]
    card.legend = [
        Key("The class", ink, mark="dashed"),
        Key("Within", MAIN, mark="dot"),
        Key("Above", ACCENT, mark="up"),
    ]
    card.legend.append(Key("Not checked", GREY, mark="dot"))
    layers = [
        lines([wsp], [limit], line_color=ink, line_dash="dashed", line_width=1.3),
        points(
            x=wsp,
            y=sigma,
            marker=np.where(over, "triangle", "circle"),
            fill_color=np.select([over, checked], [ACCENT, MAIN], GREY),
            tips={WIND_SPEED: wsp, "σ [m/s]": sigma, "The class's": limit, "Intensity [%]": 100 * frame["ti"]},
        ),
    ]
    return Plot(layers, common.wind_axis(wsp), Axis("σ [m/s]", include=(0,)), height=290)


def _turbulence(view: View) -> pd.DataFrame:
    return view.windless.site_turbulence(sites_of(view))


def _checks(view: View) -> pd.DataFrame:
    return view.windless.site_checks(sites_of(view))


@card("Design class checks of", 520)
def class_checks(view: View, card: Card) -> Table:
    _, name = _turbine(view, card)
    frame = card.vouch(steady(view, _checks))
    frame = frame[frame["turbine"] == name]
    columns = [
        Column("label", "Check"),
        *common.numbers(value="Site", limit="Design"),
        common.UNIT,
        Column("status", "Verdict", tone=lambda row: _TONES[row["status"]]),
        Column("note", "Note", wrap=True),
    ]
    return Table(frame.assign(label=frame["check"].map(CHECKS)), columns)


@card("What to know", 480)
def site_warnings(view: View, card: Card) -> Table:
    sites, _ = card.needs(farm_of, view)
    frame = card.vouch(steady(view, _remarks))
    severity = Column("severity", "Severity", tone=lambda row: "warning" if row["severity"] == "warning" else "muted")

    def pick(row: Row) -> dict | None:
        return climate_of(sites[row["turbine"]]) if row["turbine"] in sites else None

    return Table(frame, [severity, Column("message", "Remark", wrap=True)], pick, rows=6)


CARDS = [sites_bar, indices, layout, wind_rose, turbulence, class_checks, site_warnings]
