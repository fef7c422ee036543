"""The pages. Each module or folder here declares one, as its `PAGE`."""

from importlib import import_module
from itertools import groupby

from loadlens.dashboard.cards.page import Page, Sections

#: In the order of the header. The pages of a group stand together.
_MODULES = (
    *("overview", "projects", "set_up", "statistics", "measured", "fatigue", "slopes", "seeds", "spectra"),
    *("surface", "scatter", "damage", "bearings"),
    *("extremes", "drivers", "directions", "extrapolation", "margins", "production", "sites", "climate", "lifetime"),
    *("compare", "scenarios", "workbench", "response", "report", "quality", "edit"),
)
_ALL: list[Page] = [import_module(f"{__name__}.{name}").PAGE for name in _MODULES]

PAGES = {page.slug: page for page in _ALL}
#: The pages' slugs, by their tab in the header.
GROUPS = {group: [page.slug for page in pages] for group, pages in groupby(_ALL, lambda page: page.group)}
SECTIONS: Sections = {section.key: section for section in sorted(s for page in _ALL for s in page.sections)}
