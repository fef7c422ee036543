"""The 50-year load, and the evidence for it."""

from loadlens.dashboard.cards.page import Page, Section, call
from loadlens.dashboard.cards.tail_settings import TailSettings
from loadlens.dashboard.pages.extrapolation import cards
from loadlens.dashboard.pages.extrapolation.report import extrapolation_parts, lacks_extrapolation

_SECTION = Section(
    100, "extrapolation", "Extrapolation", extrapolation_parts, lacks_extrapolation, optional=True, paged=True
)

PAGE = Page(
    "extrapolation",
    "Extremes",
    [
        cards.extrapolation_bar,
        cards.tail_settings,
        cards.long_term,
        cards.contributions,
        cards.tail_fits,
        cards.bin_tails,
    ],
    options=TailSettings,
    sections=[_SECTION],
    script=lambda view: [call("extrapolate", **cards.arguments_of(view))],
)
