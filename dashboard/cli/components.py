"""Commands on details, bearings and the scatter table."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from loadlens.dashboard.cli.output import say
from loadlens.dashboard.cli.results import Bins, Counting
from loadlens.dashboard.cli.shared import on_workbook

if TYPE_CHECKING:
    from pandas import DataFrame

    from loadlens.core import Project

Details = Annotated[list[str] | None, typer.Option("--detail", metavar="D", help="Only this detail. Repeatable.")]
_NO_DETAIL = "the workbook has no detail. Add a sheet Details."


def _is_exceeded(rows: "DataFrame") -> bool:
    return "exceeded" in rows and bool(rows["exceeded"].any())


@on_workbook("damage", verdict=True, failed=_is_exceeded, empty=_NO_DETAIL)
def damage(
    project: "Project",
    details: Details = None,
    by: Annotated[
        str | None,
        typer.Option(metavar="WHAT", help="Split by angle, dlc, wsp, bin, run or any tag. The status is no verdict."),
    ] = None,
    rainflow: Counting = None,
) -> "DataFrame":
    """Each detail's damage and life. Exits with 1 above a utilisation of 1, or else with 2 if any has no verdict."""
    project = project.what_if(rainflow=rainflow)
    lives = project.damage(details)
    if not by:
        return lives
    for verdict in ("exceeded", "no verdict"):
        if names := lives.loc[lives["verdict"] == verdict, "detail"].tolist():
            say(f"warning: {verdict}: {', '.join(names)}. Leave out --by for the lives and the reasons.")
    return project.damage(details, by=by)


@on_workbook("wall", empty=_NO_DETAIL)
def wall(project: "Project", details: Details = None) -> "DataFrame":
    """The thinnest wall, in m, with which each tube lasts the lifetime."""
    return project.wall(details)


@on_workbook("bearings", failed=_is_exceeded, empty="the workbook has no bearing. Add a sheet Bearings.")
def bearings(
    project: "Project",
    names: Annotated[list[str] | None, typer.Option("--bearing", metavar="B", help="Only this. Repeatable.")] = None,
) -> "DataFrame":
    """Each bearing's revolutions, equivalent load and rating life. Exits with 1 if a turning one does not last."""
    return project.bearings(names).drop(columns="sensors")


@on_workbook("lrd")
def lrd(
    project: "Project",
    bearing: Annotated[str, typer.Option(metavar="B", help="A name from the Bearings sheet.")],
    by: Annotated[Literal["speed"] | None, typer.Option(help="Split each load level by speed.")] = None,
    bins: Bins = None,
) -> "DataFrame":
    """Lifetime revolutions and hours by load level."""
    return project.lrd(bearing, by=by, bins=bins)


@on_workbook("pitch-duty", empty="no bearing swings. Give a row of the sheet Bearings an Angle.")
def pitch_duty(
    project: "Project",
    bearing: Annotated[
        str | None, typer.Option(metavar="B", help="Default: all that swing; with --by, the first.")
    ] = None,
    by: Annotated[Literal["amplitude", "rate"] | None, typer.Option(help="That distribution instead.")] = None,
) -> "DataFrame":
    """Travel and reversals of the parts that swing."""
    return project.pitch_duty(bearing, by=by)


@on_workbook("scatter")
def scatter(
    project: "Project",
    sensor: Annotated[str | None, typer.Option(metavar="S", help="Add each cell's share of its damage.")] = None,
    detail: Annotated[str | None, typer.Option(metavar="D", help="The same for a detail.")] = None,
) -> "DataFrame":
    """The scatter table's cells, with their runs and hours."""
    return project.scatter(sensor, detail=detail)
