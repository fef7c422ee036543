"""Will this weld or laminate last?"""

from collections.abc import Iterator

import param

from loadlens.core.campaign.arguments import LIMITS
from loadlens.dashboard.cards.columns import PLAIN_DLC, WSP, numbers
from loadlens.dashboard.cards.content import Column
from loadlens.dashboard.cards.page import Page, Part, Section, call
from loadlens.dashboard.cards.parts import focus_detail
from loadlens.dashboard.cards.sensors import has_dlc
from loadlens.dashboard.pages.damage import charts, tables
from loadlens.dashboard.state.options import Options
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import exact, percent


class DamageOptions(Options):
    wall_years = param.Number(
        None, bounds=LIMITS["years"], label="The life wanted in years", doc="The years that a wall is sized for."
    )


def _parts(view: View) -> Iterator[Part]:
    yield from (Part(tables.damage_bar), Part(tables.lives), Part(tables.definitions), Part(tables.walls))
    by_angle = [Column("angle", "Angle [°]", exact), *numbers(damage="Damage")]
    cycles = numbers(range="Range [MPa]", cycles="Cycles", cumulative="Cumulative cycles", endurance="Endurance")
    figures = {
        charts.round_the_section: by_angle,
        charts.stress_cycles: cycles,
        charts.detail_by_wind: [PLAIN_DLC, WSP, Column("share", "Share of damage", percent)],
    }
    for name, detail in view.design.details.items():
        for spec, columns in () if detail.problem else figures.items():
            if detail.is_tube or spec is not charts.round_the_section:
                yield Part(spec, changes={"detail": name}, columns=columns, variant=name)


def _lacks(view: View) -> str:
    if not view.design.details:
        return "the workbook has no sheet Details"
    return "" if has_dlc(view, "F") else "no included DLC has F under Load"


def _script(view: View) -> list[str]:
    name = focus_detail(view).name
    calls = [call("damage", name, by=by) for by in ("angle", "bin")]
    return ["damage()", *calls, call("stress_collective", name), call("wall", name, years=view.wall_years)]


PAGE = Page(
    "damage",
    "Components",
    [
        tables.damage_bar,
        tables.lives,
        charts.round_the_section,
        charts.stress_cycles,
        charts.detail_shares,
        charts.detail_by_wind,
        tables.wall,
        tables.worst_runs,
    ],
    options=DamageOptions,
    sections=[Section(83, "details", "Details", _parts, _lacks, optional=True, paged=True)],
    script=_script,
)
