"""Will this turbine survive that site?"""

from loadlens.dashboard.cards.page import Page, Section, call
from loadlens.dashboard.cards.sensors import chosen
from loadlens.dashboard.cards.site_files import site_files
from loadlens.dashboard.pages.sites import cards
from loadlens.dashboard.pages.sites.report import lacks_sites, site_parts
from loadlens.dashboard.state.options import OneOf, Options
from loadlens.dashboard.state.view import View


class SitesOptions(Options):
    index = OneOf("load_index", "turbulence_index", "life", "wind_index", doc="What the table of turbines shows.")


def _script(view: View) -> list[str]:
    if not (files := site_files(view)):
        return []
    sites = call("read_sites", *files)
    lives = [f"sites({sites}, by='detail')"] if view.design.rated else []
    return [f"sites({sites}, {chosen(view, 'fatigue')!r})", *lives, f"site_checks({sites})"]


PAGE = Page(
    "sites",
    "Sites",
    [
        cards.sites_bar,
        cards.indices,
        cards.causes,
        cards.part_lives,
        cards.layout,
        cards.neighbours,
        cards.wind_rose,
        cards.turbulence,
        cards.class_checks,
        cards.site_warnings,
    ],
    options=SitesOptions,
    sections=[Section(110, "sites", "Sites", site_parts, lacks_sites, optional=True)],
    script=_script,
)
