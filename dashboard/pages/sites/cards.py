"""The cards of the Sites page."""

import numpy as np
import pandas as pd

from loadlens.core import Sites
from loadlens.core.results.fatigue.dels import ratio
from loadlens.core.results.suitability.site_checks import STANDARD
from loadlens.dashboard.cards.columns import SENSOR, UNIT, numbers
from loadlens.dashboard.cards.conditions import NOTABLE
from loadlens.dashboard.cards.content import Card, Column, Empty, Key, Row, Table, Tile, Tone, choose
from loadlens.dashboard.cards.conventions import slope_note, state_cautions, state_edits
from loadlens.dashboard.cards.marks import WIND_SPEED, wind_axis
from loadlens.dashboard.cards.parts import VERDICT_TONES, rated_lives, years
from loadlens.dashboard.cards.plots import Axis, Layer, Plot, labels, lines, points
from loadlens.dashboard.cards.polar import COMPASS, petals, polar
from loadlens.dashboard.cards.sensors import chosen
from loadlens.dashboard.cards.site_files import (
    Farm,
    farm_of,
    farm_tile,
    judged_sensors,
    lifetimes,
    offer_site_files,
    sites_of,
    state_judged,
    verdict_colours,
    verdict_legend,
)
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.state.selection import climate_of
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import ACCENT, GREY, INK, MAIN
from loadlens.dashboard.style.text import beside, change, exact, figure, plural, rough_percent, utilised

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
    return beside(value, 1) if 1 < value < 1.001 else f"{value:.3f}"


def _shade(utilisation: float, verdict: str) -> float:
    """Red for an excess and blue for a pass, deeper with the distance from 1. No verdict has no tint."""
    if verdict == "exceeded":
        return max(-0.4 - 4 * (utilisation - 1), -1.0)
    return min(0.1 + 2.5 * (1 - utilisation), 0.8) if verdict == "ok" and utilisation >= 0 else 0.0


def _worst_first(turbines: pd.DataFrame) -> np.ndarray:
    """The positions of the turbines: those exceeded, those with no verdict, and the rest, each by utilisation."""
    rank = turbines["verdict"].map({"exceeded": 0, "no verdict": 1, "ok": 2}).to_numpy()
    return np.lexsort((-np.nan_to_num(turbines["utilisation"].to_numpy()), rank))


def _remarks(view: View) -> pd.DataFrame:
    return view.design_wind.site_warnings(sites_of(view), judged_sensors(view))


@card("Sites", look="bar")
def sites_bar(view: View, card: Card) -> None:
    state_edits(view, card)
    state_cautions(view, card, "fatigue")
    scope = (
        f"follows the wind, {', '.join(view.design.conditions).replace('iref', 'turbulence')}"
        if view.design.conditions
        else "covers the wind distribution only"
    )
    card.note = f"The load index {scope}. The verdict also takes in the design class's checks"
    card.note += " and the parts' lives" if judged_sensors(view) is None else ""
    offer_site_files(view, card)
    sites, frame = farm_of(view)
    card.warn(frame)
    worst = frame.iloc[int(np.nan_to_num(frame["load_index"].to_numpy()).argmax())]
    failed = int(frame["failed"].notna().sum())
    unchecked = int((frame["unchecked"].notna() & frame["failed"].isna()).sum())
    remarks = cached(view, _remarks)
    for kind in ("verdict", "file"):
        for message in remarks.loc[remarks["kind"] == kind, "message"].head(2):
            card.say("warning", message)
    if view.conditions:
        card.say("warning", f"The sliders set {', '.join(view.conditions)} for every turbine, in place of its own.")
    state_judged(view, card)
    card.tiles = [
        farm_tile(frame, lifetimes(view)[0]),
        Tile(
            "Worst load index",
            beside(worst["load_index"], 1),
            f"{worst['turbine']}, {worst['sensor']}" if worst["load_index"] >= 0 else "",
        ),
        Tile(
            "Outside the design class",
            f"{failed} of {len(sites)}" if failed or not unchecked else "Not known",
            f"{unchecked} not fully checked" if unchecked else "",
            "warning",
        ),
    ]
    if (adjusted := frame["turbulence_index"]).notna().any() and not view.design.conditions:
        top = frame.iloc[int(np.nanargmax(adjusted))]
        note = f"{top['turbine']}, {top['turbulence_sensor']}; {(adjusted > 1 + 1e-9).sum()} above 1"
        note += "; extrapolated" if top["extrapolated"] else ""
        card.tiles.insert(2, Tile("Worst with turbulence", figure(adjusted.max()), note))
    if (energy := frame["energy"].sum(skipna=False)) >= 0:
        gain = change(energy / frame["design_energy"].sum() - 1) if energy else "–"
        card.tiles.append(
            Tile(
                "Farm energy a year", f"{figure(energy / 1e3)} GWh", f"{gain} against the design's wind; no wake losses"
            )
        )


def _indices(view: View) -> pd.DataFrame:
    return view.design_wind.sites(sites_of(view), chosen(view, "fatigue"))


def _index_note(kind: str, asked: str, with_turbulence: bool, fitted: bool) -> str:
    what = {
        "load_index": "The site's DEL over the design's, by the wind distribution alone",
        "turbulence_index": "With each bin's damage interpolated to the site's turbulence",
        "life": "At the site's wind and turbulence" if with_turbulence else "At the site's wind",
    }[kind]
    star = ". * marks an extrapolation" if with_turbulence and kind != "load_index" else ""
    if fitted:
        what = {"load_index": "The site's DEL over the design's", "life": "In its own air"}.get(
            kind, "By the wind alone"
        )
        star = f". * has over {rough_percent(NOTABLE)} of its damage from beyond the runs" * (kind != "wind_index")
    return f"{what}{star}. Red lasts under {asked} years, blue passes, and no colour is no verdict"


@card("Load index")
def indices(view: View, card: Card) -> Table:
    (sites, turbines), names = card.needs(farm_of, view), chosen(view, "fatigue")
    frame = card.take_result(cached(view, _indices))
    kinds = {"load_index": "Index", "turbulence_index": "With turbulence", "life": "Life"}
    with_turbulence = bool(frame["turbulence_index"].notna().any())
    if (fitted := "outside" in frame) or not with_turbulence:
        del kinds["turbulence_index"]
    kinds |= {"wind_index": "Wind alone"} if fitted else {}
    kind = view.index if view.index in kinds else "load_index"
    card.controls = [choose("segments", "Show", "index", kind, kinds)]
    card.title = "Life at equal damage [years]" if kind == "life" else "Load index"
    card.note = _index_note(kind, lifetimes(view)[0], with_turbulence, fitted)
    card.note += ". A click takes a turbine's wind to every page"
    shown, utilisation, verdict, reason, extrapolated = (
        frame[name].to_numpy().reshape(len(sites), -1)
        for name in (kind, "utilisation", "verdict", "reason", "extrapolated")
    )
    starred = extrapolated & (kind != "load_index")
    if fitted:
        lower, upper, outside = (frame[name].to_numpy().reshape(shown.shape) for name in ("lower", "upper", "outside"))
        starred = (outside > NOTABLE) & (kind != "wind_index")
    outside_class = turbines["failed"].where(turbines["failed"].notna(), "not fully checked")
    outside_class = outside_class.mask(turbines["failed"].isna() & turbines["unchecked"].isna(), "none")
    worst = turbines["life"] if kind == "life" else np.fmax.reduce(shown, axis=1)
    table = turbines.assign(place=range(len(sites)), outside_class=outside_class, worst=worst)
    table = pd.concat([table, pd.DataFrame(shown, columns=range(len(names)))], axis=1)
    show = years if kind == "life" else _index

    def sensor(number: int) -> Column:
        def tip(row: Row) -> str:
            cell = row["place"], number
            if reason[cell] is None and fitted:
                interval = f"{_index(lower[cell])} to {_index(upper[cell])}"
                return f"The index's 90 % interval is {interval}. Outside: {rough_percent(outside[cell])}"
            if reason[cell] is None:
                return slope_note(view, names[number])
            return f"{'No verdict' if verdict[cell] == 'no verdict' else 'It may be worse still'}. {reason[cell]}"

        return Column(
            number,
            names[number],
            show,
            shade=lambda row: _shade(utilisation[row["place"], number], verdict[row["place"], number]),
            suffix=lambda row: " *" if starred[row["place"], number] else "",
            tip=tip,
            blank="–",
        )

    def class_tone(row: Row) -> Tone:
        return "error" if isinstance(row["failed"], str) else "muted" if row["outside_class"] == "none" else "warning"

    def doubts(row: Row) -> str:
        parts = (("Fails", row["failed"]), ("Not fully checked", row["unchecked"]))
        return ". ".join(f"{label}: {checks}" for label, checks in parts if isinstance(checks, str))

    def grounds(row: Row) -> str:
        if row["verdict"] == "no verdict":
            return str(row["reason"])
        rest = f", and not its {row['not_followed']}" if isinstance(row["not_followed"], str) else ""
        return f"It follows the site's {row['follows']}{rest}"

    wanted = view.lifetime

    def reservation(row: Row) -> str:
        if row["detail_life"] < wanted and not (verdict[row["place"]] == "exceeded").any():
            return f" by {row['detail']}"
        return ", as far as checked" if row["verdict"] == "ok" and isinstance(row["unchecked"], str) else ""

    columns = [
        Column("turbine", "Turbine"),
        Column("mean", "Mean [m/s]", figure),
        Column("verdict", "Verdict", tone=lambda row: VERDICT_TONES[row["verdict"]], tip=grounds, suffix=reservation),
    ]
    facts = [
        Column("outside_class", "Outside the class", tone=class_tone, tip=doubts),
        Column("outside", "Wind not simulated", rough_percent),
        Column("energy", "Energy [MWh]", figure),
    ]
    each = list(map(sensor, range(len(names))))
    summary = Column(
        "worst",
        "Shortest life" if kind == "life" else "Worst index",
        show,
        shade=lambda row: _shade(row["utilisation"], row["verdict"]),
        suffix=lambda row: " *" if starred[row["place"]].any() else "",
        blank="–",
    )
    columns += [summary, *facts, *each] if len(names) > _SENSORS else [*each, *facts]
    current = view.site and view.site.name
    return Table(
        table,
        columns,
        lambda row: climate_of(sites[row["turbine"]]),
        lambda row: row["turbine"] == current,
        _ROWS,
        order=_worst_first(turbines) if len(sites) > _ROWS else None,
    )


def _part_lives(view: View) -> pd.DataFrame:
    return view.design_wind.sites(sites_of(view), by="detail")


@card("Lives of the parts [years]", 480)
def part_lives(view: View, card: Card) -> Table | None:
    (sites, turbines), parts = card.needs(farm_of, view), view.design.rated
    card.hidden = not parts
    if card.hidden:
        return None
    scope = "in the turbine's own air" if view.design.conditions else "by the wind distribution alone"
    card.note = f"Each against its own strength, {scope}. A tower's damage spreads by the sectors"
    card.frame = frame = card.warn(cached(view, _part_lives))
    life, used, verdict, reason, angle, compass = (
        frame[name].to_numpy().reshape(len(sites), -1)
        for name in ("life", "utilisation", "verdict", "reason", "angle", "compass")
    )

    # With whole runs, only the site withholds a verdict, and the life in its wind still ranks the turbines.
    unjudged = (verdict == "no verdict") & (rated_lives(view, view.design_wind)["verdict"] != "no verdict").to_numpy()
    if unjudged.any():
        card.say("warning", "* No verdict: this life leaves some of the site's damage out, so it may be shorter.")

    def part(number: int) -> Column:
        def tip(row: Row) -> str:
            cell = row["place"], number
            place = f", at the bearing {exact(angle[cell])}°" if compass[cell] else ""
            return f"Utilisation {utilised(used[cell])}{place}. {reason[cell] or ''}".strip()

        def shade(row: Row) -> float:
            return _shade(used[row["place"], number] ** 0.25, verdict[row["place"], number])  # On the loads' scale.

        def withheld(row: Row) -> bool:
            return bool(unjudged[row["place"], number])

        return Column(
            number,
            parts[number].name,
            years,
            shade=shade,
            tone=lambda row: "muted" if withheld(row) else "",
            suffix=lambda row: " *" * withheld(row),
            tip=tip,
            blank="no verdict",
        )

    table = pd.DataFrame(np.where(unjudged, ratio(view.lifetime, used, np.inf), life)).assign(
        turbine=sites.names, place=range(len(sites))
    )
    current = view.site and view.site.name
    return Table(
        table,
        [Column("turbine", "Turbine"), *map(part, range(len(parts)))],
        lambda row: climate_of(sites[row["turbine"]]),
        lambda row: row["turbine"] == current,
        _ROWS,
        order=_worst_first(turbines) if len(sites) > _ROWS else None,
    )


def _turbine(view: View, card: Card) -> tuple[Farm, str]:
    """The turbine whose wind is the current one, or else the worst."""
    farm = card.needs(farm_of, view)
    name = farm.sites.names[_worst_first(farm.turbines)[0]]
    name = view.site.name if view.site and view.site.name in farm.sites else name
    card.title = f"{card.title} {name}" if card.title.endswith((" of", " at")) else card.title
    return farm, name


def _wakes(view: View) -> pd.DataFrame:
    return view.windless.wakes(sites_of(view))


def _costliest_wakes(view: View, card: Card, placed: pd.DataFrame, current: str) -> list[Layer]:
    """A wedge from each turbine's costliest neighbour, which widens as its wake does."""
    worst = cached(view, _wakes).drop_duplicates("turbine")
    if worst.empty:
        return []
    places = placed.set_index("turbine")[["east", "north"]]
    start, end = (places.loc[worst[key]].to_numpy() for key in ("neighbour", "turbine"))
    across = (end - start)[:, ::-1] * [0.09, -0.09]
    xs, ys = np.stack([start, end + across, end - across], axis=1).transpose(2, 0, 1)
    colours = np.where(worst["turbine"] == current, ACCENT, GREY)
    card.legend.append(Key("The costliest wake", f"{GREY}99"))
    return [lines(xs, ys, "patches", fill_color=colours, fill_alpha=0.55, line_color=None)]


@card("Wakes at", 440)
def neighbours(view: View, card: Card) -> Table | None:
    _, name = _turbine(view, card)
    frame = cached(view, _wakes)
    card.hidden = frame.empty
    if card.hidden:
        return None
    card.note, card.frame = "By Frandsen's model. Its share is for a load that goes with σ, at m = 10", frame
    if (own := frame[frame["turbine"] == name]).empty:
        raise Empty("No neighbour is within ten rotor diameters, or its turbulence has the wakes already.")
    columns = [Column("neighbour", "Neighbour"), Column("bearing", "Bearing [°]", lambda angle: f"{angle:.0f}")]
    columns += [Column("distance", "Diameters", lambda d: f"{d:.1f}"), Column("frequency", "Time in it", rough_percent)]
    return Table(
        own, [*columns, Column("share", "Share of damage", rough_percent, bar=lambda row: row["share"])], rows=7
    )


@card("What makes the index of", 520)
def causes(view: View, card: Card) -> Table | None:
    (sites, turbines), name = _turbine(view, card)
    names = chosen(view, "fatigue")
    frame = card.take_result(view.design_wind.sites(Sites((sites[name],)), names, by="cause"))
    kinds = list(dict.fromkeys(frame["cause"]))
    card.hidden = len(kinds) < 2
    if card.hidden:
        return None
    [rest] = turbines.loc[turbines["turbine"] == name, "not_followed"]
    card.note = "Each condition's change of the DEL, one after another" + (
        f". Not followed: {rest}" * isinstance(rest, str)
    )
    changes = frame["factor"].to_numpy().reshape(len(names), -1) - 1
    table = pd.DataFrame(changes, columns=kinds).assign(
        sensor=names, whole=frame["index"].to_numpy()[len(kinds) - 1 :: len(kinds)]
    )

    def cause(kind: str) -> Column:
        return Column(kind, kind.capitalize(), lambda part: f"{100 * part:+.1f} %", shade=lambda row: -5 * row[kind])

    return Table(table, [SENSOR, *map(cause, kinds), Column("whole", "Index", _index, tone=lambda _: "strong")], rows=8)


@card("The farm, by verdict", 580)
def layout(view: View, card: Card) -> Plot:
    (sites, frame), name = _turbine(view, card)
    if view.site and view.site.name in sites and view.site.sectors != sites[name].sectors:
        card.say("warning", f"The current wind is from another file's {name}. Click {name} to take this one's.")
    card.frame, placed = frame, frame[frame["east"].notna()]
    if placed.empty:
        raise Empty("The site file gives no positions.")
    if len(placed) < len(frame):
        card.say("warning", f"Not drawn for lack of a position: {plural(len(frame) - len(placed), 'turbine')}.")
    x, y, names, utilisation, verdict = (
        placed[key].to_numpy() for key in ("east", "north", "turbine", "utilisation", "verdict")
    )
    asked, design = lifetimes(view)
    card.note = f"The worst DEL in {asked} years, over the design's" + (f" in {design}" if asked != design else "")
    card.note += ", or a part's stress over what it lasts" if judged_sensors(view) is None else ""
    ink, rough, few = INK[view.theme], (placed["turbulence"] == "failed").to_numpy(), len(placed) <= _NAMED
    named = slice(_NAMED if few else 0)
    card.legend = [*verdict_legend("no verdict" in verdict), Key("Too turbulent", ink, mark="up")]
    layers = [
        *(wakes := _costliest_wakes(view, card, placed, name)),
        points(x=x[names == name], y=y[names == name], size=30, fill_color=None, line_color=ACCENT, line_width=2),
        points(
            x=x,
            y=y,
            size=(12 if wakes else 17) if few else 10,
            marker=np.where(rough, "triangle", "circle"),
            fill_color=verdict_colours(utilisation, verdict),
            fill_alpha=1,
            line_color=ink,
            line_alpha=0.5,
            tips={
                "Turbine": names,
                "Verdict": verdict,
                "Utilisation": utilisation,
                "Sensor": placed["utilisation_sensor"].fillna(""),
            },
            pick=lambda i: climate_of(sites[names[i]]),
        ),
        labels(x=x[named], y=y[named], text=names[named], text_color=ink, y_offset=21),
    ]
    reach, middles = (
        0.62 * max(np.ptp(x), np.ptp(y), 100),
        ((coordinates.min() + coordinates.max()) / 2 for coordinates in (x, y)),
    )
    east, north = (
        Axis(f"{label} [m]", bounds=(middle - reach, middle + reach))
        for label, middle in zip(("East", "North"), middles, strict=True)
    )
    return Plot(layers, east, north, height=550 if wakes else 340, square=True)


@card("Wind rose of", 290)
def wind_rose(view: View, card: Card) -> Plot:
    (sites, _), name = _turbine(view, card)
    rose = card.take_result(sites.rose(name))
    if len(rose) == 1:
        raise Empty(
            f"The file gives one Weibull for all directions: A {exact(rose['a'][0])} m/s, k {exact(rose['k'][0])}."
        )
    card.note = "Frequency [%], by origin"
    radii = 100 * rose["frequency"].to_numpy()
    xs, ys = petals(rose["direction"].to_numpy(), rose["width"].to_numpy(), radii)
    tips = {"From [°]": rose["direction"], "Frequency [%]": radii, "A [m/s]": rose["a"], "k": rose["k"]}
    layers = [
        lines(xs, ys, "patches", fill_color=MAIN, fill_alpha=0.7, line_color=None),
        points(x=0.8 * xs[:, 4], y=0.8 * ys[:, 4], size=24, fill_alpha=0, tips=tips),
    ]
    return polar(radii, layers, COMPASS, 280)


@card("Turbulence of", 360)
def turbulence(view: View, card: Card) -> Plot:
    _, name = _turbine(view, card)
    frame = cached(view, _turbulence)
    frame = card.take_result(frame[frame["turbine"] == name])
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
    return Plot(layers, wind_axis(wsp), Axis("σ [m/s]", include=(0,)), height=290)


def _turbulence(view: View) -> pd.DataFrame:
    return view.windless.site_turbulence(sites_of(view))


def _checks(view: View) -> pd.DataFrame:
    return view.windless.site_checks(sites_of(view))


def allowed_range(lower: float, upper: float) -> str:
    """A check's limits in words. NaN is a limit that it does not have."""
    if np.isnan(lower):
        return "" if np.isnan(upper) else f"up to {exact(upper, 4)}"
    return f"from {exact(lower, 4)}" if np.isnan(upper) else f"{exact(lower, 4)} to {exact(upper, 4)}"


@card("Design class checks of", 520)
def class_checks(view: View, card: Card) -> Table:
    _, name = _turbine(view, card)
    frame = card.take_result(cached(view, _checks))
    frame = frame[frame["turbine"] == name]
    columns = [
        Column("label", "Check"),
        *numbers(value="Site"),
        Column("allowed", "Design"),
        UNIT,
        Column("status", "Verdict", tone=lambda row: _TONES[row["status"]]),
        Column("note", "Note", wrap=True),
    ]
    card.note = f"After {STANDARD}"
    allowed = list(map(allowed_range, frame["lower_limit"], frame["upper_limit"]))
    return Table(frame.assign(label=frame["check"].map(CHECKS), allowed=allowed), columns)


@card("What to know", 480)
def site_warnings(view: View, card: Card) -> Table:
    sites, _ = card.needs(farm_of, view)
    frame = card.take_result(cached(view, _remarks))
    severity = Column("severity", "Severity", tone=lambda row: "warning" if row["severity"] == "warning" else "muted")

    def pick(row: Row) -> dict | None:
        return climate_of(sites[row["turbine"]]) if row["turbine"] in sites else None

    return Table(frame, [severity, Column("message", "Remark", wrap=True)], pick, rows=6)
