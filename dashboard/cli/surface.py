"""Commands on response surfaces, and on the runs that they need."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from loadlens import core
from loadlens.dashboard.cli.output import OutputFormat, say, show
from loadlens.dashboard.cli.results import Channels, Sensors
from loadlens.dashboard.cli.shared import FormatOption, app, on_workbook
from loadlens.dashboard.style.text import typed_number

if TYPE_CHECKING:
    from pandas import DataFrame

    from loadlens.core import Project


@on_workbook("surface")
def surface(
    project: "Project",
    sensors: Sensors = None,
    by: Annotated[
        Literal["run", "condition"] | None, typer.Option(help="Each run, or each condition's effect.")
    ] = None,
    along: Annotated[
        str | None, typer.Option(metavar="TAG", help="One sensor's slice along wsp or a condition.")
    ] = None,
    channels: Channels = None,
) -> "DataFrame":
    """Each sensor's fit through scattered runs: its cross-validated error, and the condition that matters most."""
    project = project.what_if(channels=channels)
    if along and (by or len(sensors or ()) != 1):
        raise core.InputError("--along takes one --sensor, and no --by.")
    return project.surface_slice(sensors[0], along) if along and sensors else project.surface(sensors, by=by)


@on_workbook("next-runs")
def next_runs(
    project: "Project",
    sensors: Sensors = None,
    runs: Annotated[int, typer.Option(metavar="N", help="How many.")] = 10,
) -> "DataFrame":
    """The further runs that would narrow the intervals most, at the --site or in the conditions given."""
    return project.next_runs(sensors, runs=runs)


def _range(text: str) -> tuple[str, tuple[float, float]]:
    name, _, ends = text.partition("=")
    low, dots, high = ends.partition("..")
    if not dots:
        raise core.InputError(f"--range takes a tag and two ends, such as shear=0..0.4, and not '{text}'.")
    return name.strip(), (typed_number(low), typed_number(high))


@app.command()
def plan(
    ranges: Annotated[
        list[str] | None,
        typer.Option(
            "--range",
            metavar="TAG=LOW..HIGH",
            help="Repeatable. Default: wsp=3..25, and with no other, iref=0.07..0.23 shear=0..0.4 density=1..1.3.",
        ),
    ] = None,
    runs: Annotated[int, typer.Option(metavar="N", help="How many.")] = 120,
    output: Annotated[Path | None, typer.Option("-o", "--output", metavar="WORKBOOK", help=".xlsx or .yaml.")] = None,
    like: Annotated[Path | None, typer.Option(metavar="WORKBOOK", help="Take its sensors and variables.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Another sequence.")] = 0,
    format: FormatOption = OutputFormat.table,
) -> None:
    """List the runs to simulate for a surface over turbulence, shear and density, and write their workbook."""
    show(core.plan_runs(dict(map(_range, ranges or ())), runs, workbook=output, like=like, seed=seed), format)
    if output:
        say(f"Wrote {output}. Check its class and its sensors, and put each run in res/ under its name.")
