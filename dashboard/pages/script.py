"""A what-if page as a script on the public API. It is only ever shown: the server runs no user's code."""

from contextlib import suppress

from loadlens.core import InputError
from loadlens.core.model.site import Turbine
from loadlens.dashboard.content import Empty
from loadlens.dashboard.pages.common import chosen, focus
from loadlens.dashboard.pages.compare import other_name
from loadlens.dashboard.pages.directions import plane_of
from loadlens.dashboard.pages.extrapolation import arguments_of
from loadlens.dashboard.pages.farm import site_files, sites_of
from loadlens.dashboard.view import View, weibull_of


def _call(function: str, *arguments: object, **keywords: object) -> str:
    given = [*map(repr, arguments), *(f"{name}={value!r}" for name, value in keywords.items() if value is not None)]
    return f"{function}({', '.join(given)})"


def _results(view: View) -> list[str]:
    """The calls behind the page's main tables."""
    page, psf = view.page, view.psf
    if page in ("fatigue", "slopes", "seeds", "spectra", "scenarios"):
        names, one = chosen(view, "fatigue"), focus(view, "fatigue")
        one = view.sensor or one if page == "spectra" else one
        return {
            "slopes": [_call("fatigue", names, m=list(range(1, 13))), _call("fatigue", names, by="channel")],
            "seeds": [_call("uncertainty", names), _call("fatigue", one, by="run")],
            "spectra": [
                *(_call(name, one, bins=view.bins) for name in ("markov", "collective")),
                _call("ldd", one, absolute=view.absolute, bins=view.bins),
            ],
        }.get(page, [_call("fatigue", names), _call("fatigue", one, by="bin")])
    if page in ("extremes", "drivers"):
        return [_call("extremes", chosen(view, "ultimate"), psf=psf, by="dlc" if page == "drivers" else None)]
    if page == "statistics":
        return [_call("statistics", chosen(view, "statistic")), _call("run_statistics", focus(view, "statistic"))]
    if page == "directions":
        x, y = plane_of(view)
        return [_call(name, x, y, psf=psf) for name in ("rose", "envelope")]
    if page == "sites" and (files := site_files(view)):
        sites = _call("read_sites", *files)
        return [f"sites({sites}, {chosen(view, 'fatigue')!r})", f"site_checks({sites})"]
    if page == "extrapolation":
        return [_call("extrapolate", **arguments_of(view))]
    if page == "climate":
        return [_call("climate_map", chosen(view, "fatigue")), _call("allowed_wind", chosen(view, "fatigue"))]
    if page == "compare" and (other := other_name(view)):
        return [f"compare(Project({other!r}), align={view.align})"]
    plain = {"margins": ["margins", "stations"], "production": ["production"], "quality": ["check"]}
    return [_call(name) for name in plain.get(page, ["weights", "fatigue", "extremes"])]


def _files_with(view: View, site: Turbine) -> list[str]:
    """A link or scenario keeps a turbine's wind and not its file, so the chosen files may not be the right ones."""
    with suppress(Empty, InputError):
        if sites_of(view)[site.name].sectors == site.sectors:
            return site_files(view)
    return [f"PUT HERE THE SITE FILE OF {site.name}"]


def page_script(view: View) -> str:
    lines = [f"project = {_call('Project', view.workbook)}"]
    if view.edits:
        lines.append(f"project = project.{_call('edit', **view.edits)}")
    own = {name: getattr(view, name) for name in ("years", "fold_tails", "renormalise", "psf_fatigue", "rainflow")}
    own["channels"] = view.channels
    own["weibull"] = None if (view.a, view.k) == (None, None) else weibull_of(view, view.design.original.project)
    if any(value is not None for value in own.values()):
        lines.append(f"project = project.{_call('what_if', **own)}")
    if view.site:
        source = _call("read_sites", *_files_with(view, view.site))
        lines.append(f"project = project.what_if(site={source}[{view.site.name!r}])")
    try:
        results = _results(view)
    except (Empty, InputError):  # The page says why it has nothing.
        results = ["weights()"]
    lines += [f"print(project.{call}.to_string())" for call in results]
    names = ["Project"] + ["read_sites"] * bool(view.site or view.page == "sites")
    return "\n".join(
        ["# Run this in the served folder.", f"from loadlens.core import {', '.join(names)}", "", *lines, ""]
    )
