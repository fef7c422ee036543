"""The duty and the rating life of bearings and gears."""

from collections.abc import Iterator

import param

from loadlens.dashboard.cards.page import Page, Part, Section, call
from loadlens.dashboard.cards.sensors import has_dlc
from loadlens.dashboard.pages.bearings import cards, supplier
from loadlens.dashboard.state.options import OF_WORKBOOK, Options
from loadlens.dashboard.state.view import View


class BearingsOptions(Options):
    bearing = param.String(metadata=OF_WORKBOOK, doc="The bearing that the charts are about.")


def _parts(view: View) -> Iterator[Part]:
    yield from (Part(supplier.bearings_bar), Part(cards.rating_lives))
    for bearing in view.design.basis.bearings:
        yield from supplier.distributions(bearing)


def _lacks(view: View) -> str:
    if not view.design.basis.bearings:
        return "the workbook has no sheet Bearings"
    return "" if has_dlc(view, "F") else "no included DLC has F under Load"


def _script(view: View) -> list[str]:
    bearing = cards.focus_bearing(view)
    return ["bearings()", call("lrd", bearing.name, bins=view.bins), *["pitch_duty()"][: bearing.swings]]


PAGE = Page(
    "bearings",
    "Components",
    [supplier.bearings_bar, cards.rating_lives, cards.revolutions, cards.by_speed, cards.swings, cards.rates],
    options=BearingsOptions,
    sections=[Section(86, "bearings", "Bearings and gears", _parts, _lacks, optional=True, paged=True)],
    script=_script,
)
