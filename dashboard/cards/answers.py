"""The verdicts on a campaign, as tiles that lead to their pages."""

from loadlens.core import InputError
from loadlens.dashboard.cards.background import is_ready
from loadlens.dashboard.cards.content import Card, Tile
from loadlens.dashboard.cards.parts import life_tiles, rated_lives
from loadlens.dashboard.cards.site_files import farm_tile, site_files, sites_of
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.cards.tiles import margins_tile
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import exact, percent, plural

_TRUSTED = "Can the results be trusted?"
#: A larger farm is only judged on its own page, since it would hold up the sliders here.
_MOST_TURBINES = 100


def _trust_tile(view: View) -> Tile:
    found, coverage = view.project.check(verify=False)["severity"].tolist(), view.project.coverage
    counts = [plural(count, word) for word in ("error", "warning") if (count := found.count(word))]
    covered = [f"{percent(coverage)} covered"] * any("F" in dlc["load"] for dlc in view.design.dlcs.values())
    note = "; ".join([*(counts or ["no fault found"]), *covered])
    if "error" in found:
        return Tile(_TRUSTED, "No", note, "error")
    return (
        Tile(_TRUSTED, "With care", note, "warning")
        if counts or view.project.cautions()
        else Tile(_TRUSTED, "Yes", note)
    )


def _farm_tiles(view: View) -> list[Tile]:
    """On all sensors and parts, whichever are chosen in the sidebar."""
    if not (files := ", ".join(site_files(view))):
        return []
    try:
        if len(sites := sites_of(view)) > _MOST_TURBINES:
            return [Tile(f"The farm in {files}", f"{len(sites):,} turbines", "Sites has their verdicts")]
        tile = farm_tile(view.design_wind.sites(sites, by="turbine"), exact(view.lifetime))
    except InputError as error:
        if type(error) is not InputError:  # The store lacks numbers, which the card has read.
            raise
        return [Tile(f"The farm in {files}", "No verdict", "Sites says why", "warning")]
    return [tile._replace(label=f"Turbines that {tile.label.lower()}", note=f"in {files}: {tile.note}")]


@card("", look="plain")
def answers(view: View, card: Card) -> None:
    project = view.windless
    if not is_ready(project, "verdicts", lambda: (project.check(verify=False), project.margins())):
        card.tiles, card.progress = [Tile(_TRUSTED, "Checking…", "the runs, the limits and the parts")], (0, 0)
        return
    pages = {"quality": [_trust_tile(view)]}
    if len(margins := view.project.margins()):
        pages["margins"] = [margins_tile(margins)]
    if view.design.rated:
        lives = rated_lives(view, view.project)
        verdict, *shortest = life_tiles(view, "part", lives["detail"], lives)
        notes = [verdict.note, *(f"{life.note} lasts {life.value}" for life in shortest)]
        pages["damage" if view.design.details else "bearings"] = [verdict._replace(note="; ".join(notes))]
    if view.site and len(pages) > 1 and not view.design.conditions:
        card.say("warning", f"These follow the wind of {view.site.name}, and not its turbulence, shear or air density.")
    pages["sites"] = cached(view, _farm_tiles)
    card.tiles = [tile._replace(page=page) for page, tiles in pages.items() for tile in tiles]
