"""A what-if page as a script on the public API. It is only ever shown: the server runs no user's code."""

from contextlib import suppress

from loadlens.core import InputError
from loadlens.core.model.site import Turbine
from loadlens.dashboard.cards.content import Empty
from loadlens.dashboard.cards.page import call
from loadlens.dashboard.cards.record_files import record_file, records_of
from loadlens.dashboard.cards.site_files import site_files, sites_of
from loadlens.dashboard.pages import PAGES
from loadlens.dashboard.state.view import View, weibull_of


def _source_of(view: View, site: Turbine) -> str:
    """A link or scenario keeps a turbine's wind and not its file, so the chosen files may not be the right ones."""
    with suppress(Empty, InputError):
        if sites_of(view)[site.name].sectors == site.sectors:
            return call("read_sites", *site_files(view))
    with suppress(Empty, InputError):
        if site.table and records_of(view)[site.name].table == site.table:
            return call("read_wind_records", record_file(view))
    return call("read_sites", f"PUT HERE THE SITE FILE OF {site.name}")


def page_script(view: View) -> str:
    lines = [f"project = {call('Project', view.workbook)}"]
    if view.edits:
        lines.append(f"project = project.{call('edit', **view.edits)}")
    what_if = {name: getattr(view, name) for name in ("years", "fold_tails", "renormalise", "psf_fatigue", "rainflow")}
    what_if |= {"channels": view.channels, "conditions": view.conditions or None}
    what_if["weibull"] = None if (view.a, view.k) == (None, None) else weibull_of(view, view.design.original.project)
    if any(value is not None for value in what_if.values()):
        lines.append(f"project = project.{call('what_if', **what_if)}")
    if view.site:
        source = _source_of(view, view.site)
        lines.append(f"project = project.what_if(site={source}[{view.site.name!r}])")
    script, results = PAGES[view.page].script, list[str]()
    with suppress(Empty, InputError):  # The page says why it has nothing.
        results = script(view) if script else []
    lines += [f"print(project.{result}.to_string())" for result in results or ["weights()"]]
    names = ["Project", *(name for name in ("read_sites", "read_wind_records") if f"{name}(" in "".join(lines))]
    return "\n".join(
        ["# Run this in the served folder.", f"from loadlens.core import {', '.join(names)}", "", *lines, ""]
    )
