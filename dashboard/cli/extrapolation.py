"""Commands for extreme loads beyond the simulated."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from loadlens import core
from loadlens.dashboard.cli.output import OutputFormat, progress_bar, say, show
from loadlens.dashboard.cli.shared import FormatOption, app, on_workbook

if TYPE_CHECKING:
    from pandas import DataFrame

#: What a terminal has room for. CSV and JSON have every column.
_SHOWN = ["case", "response", "unit", "method", "expected", "p90", "p95", "characteristic"]
_SHOWN += ["design_1_1", "design_1_35", "design_1_5", "range", "mean", "std"]


@on_workbook("extrapolate", empty="no sensor is marked Extrapolate. Name one with --sensor.")
def extrapolate(
    project: "core.Project",
    sensors: Annotated[list[str] | None, typer.Option("--sensor", metavar="S", help="Repeatable.")] = None,
    dlc: Annotated[str | None, typer.Option(metavar="ID", help="Default: 1.1, or else 1.2.")] = None,
    kind: Annotated[Literal["max", "min"] | None, typer.Option(help="Only maxima, or only minima.")] = None,
    by: Annotated[Literal["bin", "peak", "tail", "curve"] | None, typer.Option(help="The evidence instead.")] = None,
    peak_window: Annotated[float | None, typer.Option(metavar="SECONDS", help="The moving window.")] = None,
    azimuth: Annotated[str | None, typer.Option(metavar="CHANNEL", help="Keep only the sector's samples.")] = None,
    sector: Annotated[tuple[float, float] | None, typer.Option(metavar="FROM TO", help="In degrees.")] = None,
    max_shape: Annotated[float | None, typer.Option(metavar="X", help="A tail's shape must be below this.")] = None,
    max_width: Annotated[float | None, typer.Option(metavar="X", help="The criterion of convergence.")] = None,
    resamples: Annotated[int | None, typer.Option(metavar="N", help="Of the bootstrap.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Of the resampling.")] = None,
    exceedance: Annotated[float | None, typer.Option(metavar="P", help="In ten minutes.")] = None,
    force: Annotated[bool | None, typer.Option("--force/--no-force", help="Leave out bins that fail.")] = None,
) -> "DataFrame":
    """The 50-year load, without PSF. Settings that are not given are the workbook's."""
    peaks = {"dlc": dlc, "peak_window": peak_window, "azimuth": azimuth, "sector": sector}
    fits = {"max_shape": max_shape, "max_width": max_width, "resamples": resamples, "seed": seed}
    given = {"kind": kind, "exceedance": exceedance, "force": force, **peaks, **fits}
    with progress_bar("Fitting tails, %") as progress:
        summary = project.extrapolate(sensors, progress=progress, **given)  # type: ignore[arg-type]
    if sector and len(summary) and summary["sector"].isna().all():
        raise core.InputError("--sector needs an azimuth. Name its channel with --azimuth, or under Azimuth.")
    for sensor, extreme, caution in summary[["sensor", "kind", "caution"]].dropna().to_numpy():
        say(f"warning: {sensor}, {extreme}: {caution}")
    return project.extrapolate(sensors, by=by, **given) if by else summary  # type: ignore[arg-type]


@app.command()
def response(
    file: Annotated[Path, typer.Argument(help="NetCDF over case and time, or CSV with a time column.")],
    period: Annotated[float, typer.Option(metavar="SECONDS", help="The short-term period.")] = 10800.0,
    percentile: Annotated[
        float | None, typer.Option(metavar="P", help="The characteristic value. Default: the expected extreme.")
    ] = None,
    format: FormatOption = OutputFormat.table,
) -> None:
    """The short-term extreme of each case and response, by five methods."""
    with progress_bar("Fitting series") as progress:
        responses = core.Responses(file, period=period, progress=progress)
    frame = responses.table(percentile)
    for warning in responses.warnings:
        say(f"warning: {warning}")
    show(frame[_SHOWN] if format is OutputFormat.table else frame, format)
    for (method, caution), rows in frame.groupby(["method", "caution"], sort=False):
        first, more = rows.iloc[0], f" and {len(rows) - 1} more" if len(rows) > 1 else ""
        say(f"warning: {method}, for '{first['response']}' of case '{first['case']}'{more}: {caution}")
    for problem in (problems := frame["problem"].dropna().unique()):
        say(f"error: {problem}")
    raise typer.Exit(2 if len(problems) else 0)
