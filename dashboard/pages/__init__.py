"""The pages. Each is a list of cards, and a card is a function from a view to what it shows."""

from loadlens.dashboard.board import Spec
from loadlens.dashboard.pages import (
    climate,
    compare,
    directions,
    drivers,
    edit,
    extrapolation,
    extremes,
    fatigue,
    margins,
    overview,
    production,
    projects,
    quality,
    report,
    response,
    run,
    scenarios,
    seeds,
    sites,
    slopes,
    spectra,
    statistics,
    wind,
    workbench,
)

_GROUPS = (
    (overview, projects),
    (statistics,),
    (fatigue, slopes, seeds, spectra),
    (extremes, drivers, directions, extrapolation),
    (margins, production),
    (sites, climate),
    (compare, scenarios),
    (workbench, response),
    (report,),
    (quality,),
    (edit,),
)

#: The pages' names in a URL, as the header groups them.
GROUPS = [[page.__name__.rpartition(".")[2] for page in group] for group in _GROUPS]
PAGES: dict[str, list[Spec]] = {page.__name__.rpartition(".")[2]: page.CARDS for group in _GROUPS for page in group}
#: The pages that need no workbook, with the cards that take the what-if's place in their sidebar.
FREE: dict[str, list[Spec]] = {"projects": [], "workbench": workbench.SIDEBAR, "response": response.SIDEBAR}
SIDEBAR = wind.CARDS
BESIDE = run.CARDS
