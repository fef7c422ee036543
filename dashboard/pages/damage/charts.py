"""One detail's damage: round its section, by stress range, and by where it comes from."""

from functools import partial

import numpy as np

from loadlens.core.analysis.sn_curves import CURVES
from loadlens.core.model.components import Detail, Laminate
from loadlens.core.results.components.collective import curve_table
from loadlens.core.results.components.compass import why_not_by_compass
from loadlens.dashboard.cards.content import Card, Control, Empty, Key
from loadlens.dashboard.cards.damage_shares import offer_split, share_ring, shares_by_wind
from loadlens.dashboard.cards.links import list_runs
from loadlens.dashboard.cards.parts import focus_detail
from loadlens.dashboard.cards.plots import Axis, Plot, blocks, lines, points
from loadlens.dashboard.cards.polar import circle, on_wind_rose, outline, polar, wind_rose_legend
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.pages.damage.tables import setting_edit
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import ACCENT, INK, MAIN
from loadlens.dashboard.style.text import figure

#: The ends of the axis of cycles.
_FEWEST, _MOST = 1.0, 1e10


def _sound_detail(view: View) -> Detail:
    """The table of lives says what is wrong with any other."""
    if (detail := focus_detail(view)).problem:
        raise Empty(detail.problem)
    return detail


def _why_one_direction(view: View, detail: Detail) -> str:
    if not view.site:
        return "All wind comes from one direction, which is the safe side"
    reason = why_not_by_compass(view.project._evaluation, view.site)
    return (reason or "It turns with the nacelle or the rotor, so it has no compass bearing").removesuffix(".")


@card("Round the section", 380)
def round_the_section(view: View, card: Card) -> Plot | None:
    detail, ink = card.needs(_sound_detail, view), INK[view.theme]
    card.hidden = not detail.is_tube
    if card.hidden:
        return None
    frame = card.take_result(view.project.damage(detail.name, by="angle"))
    angles, used = frame["angle"].to_numpy(), frame["utilisation"].to_numpy()
    if not used.any():
        raise Empty(f"{detail.name} takes no damage.")
    worst = int(used.argmax())
    if frame["compass"].iloc[0]:
        safe = view.project.damage(detail.name)["one_direction"].item() * detail.dff
        card.note = (
            f"{detail.name}: utilisation by bearing at turbine {view.site.name}. The spread of directions makes "
        )
        card.note += f"its life {figure(safe / used[worst], 3)} times that under one direction"
        card.legend = wind_rose_legend(ink)
        return on_wind_rose(view.site, angles, used, safe, ink, "Utilisation")
    card.note = f"{detail.name}: utilisation by the angle from x towards y. {_why_one_direction(view, detail)}"
    x, y = outline(angles, used)
    limit = [circle(1, line_color=ACCENT, line_dash="dashed", line_width=1.3)] if used.max() > 0.4 else []
    card.legend = [Key("Utilisation", MAIN), *(Key("Just lasts", ACCENT, mark="dashed") for _ in limit)]
    layers = [
        lines([x], [y], "patches", fill_color=MAIN, fill_alpha=0.2, line_color=MAIN),
        points(x=x, y=y, size=5, fill_color=MAIN, tips={"θ [°]": angles, "Utilisation": used}),
        points(x=x[[worst]], y=y[[worst]], size=11, fill_color=ACCENT),
    ]
    return polar(np.append(used, len(limit)), [*layers, *limit])


def _offer_curves(view: View, card: Card, detail: Detail) -> None:
    assert detail.curve
    stated = view.design.original.details[detail.name].curve
    assert stated
    names = {name: name for name in (stated.name, *CURVES)}
    choice = partial(setting_edit, view, detail.name, "curve")
    card.controls = [Control("select", "Curve", choice, detail.curve.name, names)]


@card("Stress collective and S-N curve", 480)
def stress_cycles(view: View, card: Card) -> Plot:
    detail, ink = card.needs(_sound_detail, view), INK[view.theme]
    assert detail.curve
    card.note = f"{detail.name}, with all factors · {detail.curve.source}"
    if isinstance(detail.curve, Laminate):
        card.note += " · ranges of equal damage at zero mean"
    else:
        _offer_curves(view, card, detail)
    frame = card.take_result(view.project.stress_collective(detail.name))
    if view.design.conditions:
        card.say(
            "muted", "These are the runs' own ranges. Their counts are scaled to the damage that the surface gives."
        )
    if frame.empty:
        raise Empty(f"{detail.name} has no stress cycles.")
    ranges, counts, shares = (frame[name].to_numpy() for name in ("range", "cumulative", "share"))
    curve, done = curve_table(detail), np.cumsum(np.nan_to_num(shares))
    high, low = ranges[np.searchsorted(done, [0.1, 0.9]).clip(max=len(ranges) - 1)]
    card.legend = [Key("Cycles of at least this range", MAIN, mark="line"), Key(detail.curve.name, ink, mark="line")]
    if done[-1]:
        card.legend.append(Key("80 % of the damage", f"{ACCENT}44", f"{figure(low, 3)} to {figure(high, 3)} MPa"))
    tips = {"Range [MPa]": ranges, "Cycles": counts, "Damage from here up [%]": 100 * done}
    layers = [
        blocks(
            left=[_FEWEST],
            right=[_MOST],
            bottom=[low],
            top=[high],
            fill_color=ACCENT,
            fill_alpha=0.18 if done[-1] else 0,
        ),
        lines([curve["cycles"]], [curve["range"]], line_color=ink),
        lines([np.append(_FEWEST / 10, counts)], [np.append(ranges[0], ranges)], line_color=MAIN, line_width=2.5),
        points(x=counts, y=ranges, fill_alpha=0, tips=tips),
    ]
    top = 10.0 ** np.ceil(np.log10(ranges[0] * 1.5))
    y = Axis("Stress range [MPa]", log=True, bounds=(top / 1000, top))
    return Plot(layers, Axis("Cycles", log=True, bounds=(_FEWEST, _MOST)), y, height=310)


@card("Share of the damage", 400, "beside")
def detail_shares(view: View, card: Card) -> Plot:
    name = card.needs(_sound_detail, view).name
    card.note, by = name, offer_split(view, card)
    frame = card.take_result(view.project.damage(name, by=by))
    return share_ring(view, card, frame, by, name, partial(list_runs, "", detail=name))


@card("Damage by DLC and wind speed", 480)
def detail_by_wind(view: View, card: Card) -> Plot:
    name = card.needs(_sound_detail, view).name
    frame = card.take_result(view.project.damage(name, by="bin"))
    return shares_by_wind(view, card, frame, name, partial(list_runs, "", detail=name), 250)
