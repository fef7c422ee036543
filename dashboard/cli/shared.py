"""The command line's application, and what all commands on a workbook share."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from loadlens import core
from loadlens.dashboard.cli.contents import CommandList
from loadlens.dashboard.cli.output import OutputFormat, progress_bar, say, say_findings, show
from loadlens.dashboard.style.text import typed_number

if TYPE_CHECKING:
    import pandas as pd

    from loadlens.core.model.site import Turbine

app = typer.Typer(
    cls=CommandList,
    help="Live fatigue and extreme loads from wind turbine simulations.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Workbook = Annotated[Path, typer.Argument(metavar="WORKBOOK", help="The DLC workbook.")]
Store = Annotated[Path | None, typer.Option(metavar="DIR", help="Default: stat/ under the results.")]
NoBuild = Annotated[bool, typer.Option("--no-build", help="Use the store as it is.")]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Runs read at once. Default: all cores.")]
Weibull = Annotated[tuple[float, float] | None, typer.Option(metavar="A K", help="Another wind climate.")]
Site = Annotated[tuple[Path, str] | None, typer.Option(metavar="FILE TURBINE", help="That turbine's wind.")]
Years = Annotated[float | None, typer.Option(metavar="N", help="Another lifetime.")]
Scatter = Annotated[str | None, typer.Option(metavar="TABLE", help="Another scatter table: a sheet or a file.")]
FormatOption = Annotated[OutputFormat, typer.Option("--format", help="JSON and CSV have full precision.")]
Slopes = Annotated[list[float] | None, typer.Option("--m", metavar="M", help="A Wöhler slope. Repeat it for several.")]
Case = Annotated[str | None, typer.Option(help="The case, in a NetCDF file that holds several.")]
Iref = Annotated[float | None, typer.Option(metavar="I", help="Another turbulence, such as 0.12. Needs a Surface.")]
Shear = Annotated[float | None, typer.Option(metavar="S", help="Another shear exponent. Needs a Surface.")]
Density = Annotated[float | None, typer.Option(metavar="D", help="Another air density in kg/m³. Needs a Surface.")]
Conditions = Annotated[
    list[str] | None, typer.Option(metavar="TAG=VALUE", help="Any other tag of a Surface. Repeatable.")
]

#: Up to this many runs times sensors, every result comes with the findings that compare the runs.
MOST_COMPARED = 1_000_000

Command = Callable[..., "pd.DataFrame"]
#: Does a command's work, under these options. It tells any second argument the table before it prints that.
Run = Callable[[dict[str, Any], Callable[["pd.DataFrame"], None] | None], None]


class Verdict(NamedTuple):
    """A command's own exit status, with the lines that explain it. It stands in its table's `attrs["verdict"]`."""

    status: int
    lines: list[str]


def _common(
    workbook: Workbook,
    format: FormatOption = OutputFormat.table,
    store: Store = None,
    no_build: NoBuild = False,
    jobs: Jobs = None,
    scheduler: Annotated[str | None, typer.Option(metavar="URL", help="Read the runs on a Dask cluster.")] = None,
    weibull: Weibull = None,
    site: Site = None,
    years: Years = None,
    scatter: Scatter = None,
    iref: Iref = None,
    shear: Shear = None,
    density: Density = None,
    condition: Conditions = None,
) -> None:
    """The signature that every command on a workbook has."""


def given_conditions(condition: list[str] | None, **named: float | None) -> dict[str, float]:
    conditions = {name: value for name, value in named.items() if value is not None}
    for name, equals, value in (text.partition("=") for text in condition or ()):
        if not equals:
            raise core.InputError(f"--condition takes a tag and its value, such as inflow=4, and not '{name}'.")
        conditions[name.strip().casefold()] = typed_number(value)
    return conditions


def site_turbine(file: Path, name: str) -> "Turbine":
    """A turbine of a site file, or of a record of measured winds."""
    from loadlens.core.sites.measured import is_wind_record

    if not is_wind_record(file):
        return core.read_sites(file)[name]
    records = core.read_wind_records(file)
    for message in (message for turbine, message in records.warnings if turbine in (None, name)):
        say(f"warning: {file}: {message}")
    return records[name]


def _findings(project: "core.Project") -> "pd.DataFrame":
    """All of them, since a diverged or copied run changes a result. Comparing runs needs time and the store."""
    if project.store_summary()["runs"].item() * len(project.sensors()) <= MOST_COMPARED:
        with suppress(core.NotStoredError):
            return project.check(verify=False)
    say("info: the runs are not compared for copies, outliers and wrong winds. `loadlens check` does that.")
    return project.check(quick=True)


def on_workbook(
    name: str,
    failed: Callable[["pd.DataFrame"], bool] | None = None,
    findings: bool = True,
    design_wind: bool = False,
    verdict: bool = False,
    empty: str = "there is nothing to list. See that the workbook marks a sensor and a DLC for this analysis.",
    around: Callable[[Run, dict[str, Any]], None] = lambda run, given: run(given, None),
) -> Callable[[Command], Command]:
    """Make a command of a function from a project, and its own options, to a table.

    The exit status is 1 where `failed` holds for the table, or else 2 where a row has a `problem`. `empty` is
    said of a table with no rows, which is no pass where a `verdict` was asked for. A command with its
    `design_wind` has no use for another climate. `around` is given the work and its options, and may spare it.
    """

    def register(function: Command) -> Command:
        def command(**given: Any) -> None:
            around(run, given)

        def run(given: dict[str, Any], done: Callable[["pd.DataFrame"], None] | None) -> None:
            from loadlens.core.results.surface.unfollowed import unfollowed_in

            weibull, site = given.pop("weibull"), given.pop("site")
            turbine = site and site_turbine(*site)
            air = given_conditions(**{name: given.pop(name) for name in ("condition", "iref", "shear", "density")})
            if design_wind and (weibull or site):
                say("warning: --weibull and --site change nothing here. A load index is against the workbook's wind.")
            with progress_bar() as progress:
                project = core.Project(
                    given.pop("workbook"),
                    store=given.pop("store"),
                    build=not given.pop("no_build"),
                    jobs=given.pop("jobs"),
                    scheduler=given.pop("scheduler"),
                    progress=progress,
                ).what_if(weibull=weibull, site=turbine, years=given.pop("years"), conditions=air)
                if (scatter := given.pop("scatter")) is not None:
                    project = project.edit(scatter=scatter)
                format = given.pop("format")
                frame = function(project, **given)
            if done:
                done(frame)
            own_verdict = frame.attrs.pop("verdict", None)
            if findings:
                say_findings(_findings(project))
            show(frame, format)
            if findings and frame.empty and not given.get("show"):
                say(f"{'error' if verdict else 'warning'}: {empty}")
            if "left_out" in frame and (most := frame["left_out"].max()) > 0:
                say(f"warning: up to {most:.0f} run(s) are left out of these results: see the column left_out.")
            if "outside" in frame and "lower" in frame and (most := frame["outside"].max()) > 0.05:
                say(f"warning: up to {100 * most:.0f} % of a result is from outside the simulated conditions.")
            for message in unfollowed_in(frame):
                say(f"warning: {message}")
            if own_verdict:
                say("\n".join(own_verdict.lines))
                raise typer.Exit(own_verdict.status)
            problems = frame["problem"].dropna().unique() if "problem" in frame else ()
            for problem in problems:
                say(f"error: {problem}")
            if failed and failed(frame):
                raise typer.Exit(1)
            raise typer.Exit(2 if len(problems) or (verdict and frame.empty) else 0)

        workbook, *options = inspect.signature(_common).parameters.values()
        parameters = list(inspect.signature(function).parameters.values())[1:]
        keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in (workbook, *parameters, *options)]
        command.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in keywords}
        app.command(name, help=function.__doc__)(command)
        return function

    return register
