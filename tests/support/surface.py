"""All that a user's program can rely on, as plain data.

`python -m support.surface`, in the folder tests, prints it. At a release, keep that in tests/data/releases.
"""

import inspect
import json
from enum import EnumType
from importlib import import_module
from typing import Literal, get_args, get_origin, get_type_hints

import typer

from loadlens import core
from loadlens.assets import DEMO
from loadlens.core.store.sensor_recipes import standard
from loadlens.core.workbook import read_workbook
from loadlens.dashboard.cli import application
from support import DATA

#: What the docs name outside `loadlens.core` itself.
_DOCUMENTED = (
    "loadlens.assets.DEMO",
    "loadlens.core.formats.Format",
    "loadlens.core.model.errors.InputError",
    "loadlens.core.model.series.Channel",
    "loadlens.core.model.series.TimeSeries",
)


def _parameters(function):
    """Each parameter's name, kind and default. One that has no default is `required`."""
    return [
        [name, parameter.kind.name, "required" if parameter.default is parameter.empty else repr(parameter.default)]
        for name, parameter in inspect.signature(function).parameters.items()
    ]


def python_api():
    """The parameters of each public callable, and None for each public attribute."""
    found = {}
    modules = (core, *map(import_module, ("loadlens.dashboard.plots", "loadlens.dashboard.notebook")))
    for path in (*(f"{module.__name__}.{name}" for module in modules for name in module.__all__), *_DOCUMENTED):
        module, _, name = path.rpartition(".")
        thing = getattr(import_module(module), name)
        is_error = inspect.isclass(thing) and issubclass(thing, Exception)
        found[path] = _parameters(thing) if callable(thing) and not is_error else None
        if inspect.isclass(thing):
            for name, member in inspect.getmembers(thing):
                if not name.startswith("_") and not hasattr(Exception, name):
                    found[f"{path}.{name}"] = _parameters(member) if inspect.isfunction(member) else None
    return found


def _choices(annotation):
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    if isinstance(annotation, EnumType):
        return [member.value for member in annotation]
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def commands():
    """Each command's arguments, in order, and its options under each of their spellings."""

    def described(command, parameter):
        return {
            "required": parameter.required,
            "values": 0 if getattr(parameter, "is_flag", False) else parameter.nargs,
            "repeats": parameter.multiple,
            "choices": _choices(get_type_hints(command.callback)[parameter.name]),
        }

    found = {}
    for name, command in typer.main.get_command(application()).commands.items():
        arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
        found[name] = {f"argument {place}": described(command, argument) for place, argument in enumerate(arguments, 1)}
        for option in command.params:
            if option not in arguments:
                found[name] |= dict.fromkeys(option.opts + option.secondary_opts, described(command, option))
    return found


def recipe_widths():
    """The keys under which a store holds its numbers, and how many a run has under each."""
    workbooks = (DEMO / "campaign.xlsx", DATA / "store_v1" / "book.xlsx")
    bases = [read_workbook(path, is_channel=lambda _: True) for path in workbooks]  # Their runs have all these names.
    return {recipe.key: recipe.width for basis in bases for recipe in standard(basis)}


def result_columns(demo):
    """The columns of the demo's results. The commands print the same."""
    farm, other = core.read_sites(DEMO / "park.xml"), demo.what_if()
    plain = "sensors dlcs wind_bins weights check statistics production fatigue uncertainty extremes margins stations"
    frames = {name: getattr(demo, name)() for name in (*plain.split(), "allowed_wind", "store_summary")}
    for name in ("run_statistics", "markov", "collective", "ldd", "rose", "envelope"):
        frames[name] = getattr(demo, name)("TowerSideSide")
    for name in ("sites", "site_checks", "site_turbulence", "site_warnings"):
        frames[name] = getattr(demo, name)(farm)
    for name in ("compare", "differences", "paired_runs"):
        frames[name] = getattr(demo, name)(other)
    frames |= {f"fatigue by {by}": demo.fatigue(by=by) for by in ("dlc", "wsp", "bin", "run", "channel")}
    frames |= {f"extremes by {by}": demo.extremes(by=by) for by in ("dlc", "run")}
    frames["sites by turbine"] = demo.sites(farm, by="turbine")
    frames["extreme_table"] = demo.extreme_table("TowerBase")
    frames["climate_map"] = demo.climate_map(means=[8], ks=[2])
    frames["turbines"] = farm.turbines()
    return {name: list(frame) for name, frame in frames.items()}


if __name__ == "__main__":
    surface = {"python": python_api(), "commands": commands(), "recipes": recipe_widths()}
    print(json.dumps(surface | {"columns": result_columns(core.Project(DEMO / "campaign.xlsx"))}))
