"""Commands that hold a design against other winds, or against another design."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from loadlens import core
from loadlens.dashboard.cli.output import say, say_findings
from loadlens.dashboard.cli.results import Channels, Sensors
from loadlens.dashboard.cli.shared import Verdict, on_workbook

if TYPE_CHECKING:
    from pandas import DataFrame

    from loadlens.core import Project

Shapes = Annotated[list[float] | None, typer.Option("--k", metavar="K", help="A Weibull shape. Repeatable.")]


def _say_verdicts(rows: "DataFrame") -> None:
    verdicts = rows.groupby("turbine")["verdict"].agg(set)
    exceeded = sum("exceeded" in found for found in verdicts)
    passed = sum(found == {"ok"} for found in verdicts)
    counts = f"{exceeded} exceeded, {len(verdicts) - exceeded - passed} without a verdict, {passed} ok"
    say(f"{'info' if passed == len(verdicts) else 'warning'}: of {len(verdicts)} turbine(s), {counts}.")


@on_workbook("sites", design_wind=True)
def sites(
    project: "Project",
    files: Annotated[list[Path], typer.Argument(metavar="SITEFILE...", help="windPRO, IEC 61400-15-1, .tab or CSV.")],
    sensors: Sensors = None,
    by: Annotated[
        Literal["turbine", "detail", "cause"] | None,
        typer.Option(help="Each turbine's worst and its energy, its details' lives, or each condition's part."),
    ] = None,
    show: Annotated[
        Literal["checks", "turbulence", "wakes", "warnings"] | None, typer.Option(help="That table.")
    ] = None,
    channels: Channels = None,
) -> "DataFrame":
    """Each turbine's load indices, which are its lifetime DELs over the design's, with lives and verdicts."""
    if by and show:
        raise core.InputError("--by and --show each choose the table. Give one of them.")
    farm, project = core.read_sites(*files), project.what_if(channels=channels)
    tables = {"checks": project.site_checks, "turbulence": project.site_turbulence, "wakes": project.wakes}
    if show in tables:
        return tables[str(show)](farm)
    warnings = project.site_warnings(farm, sensors)
    if show:
        return warnings
    decisive = warnings["kind"].isin(["verdict", "turbulence"])
    for message in warnings.loc[decisive, "message"]:  # However many they are, since no index shows it.
        say(f"warning: {message}")
    say_findings(warnings[~decisive], "--show warnings")
    rows = project.sites(farm, sensors, by=by)
    turbines = rows if by == "turbine" else project.sites(farm, sensors, by="turbine")
    _say_verdicts(turbines)
    if not by and turbines["detail"].notna().any():
        say("info: those verdicts cover the details too. --by detail lists their lives.")
    return rows


def _is_used_up(rows: "DataFrame") -> bool:
    return "remaining" in rows and bool((rows["consumed"] > 1).any())


@on_workbook("consumed", design_wind=True, failed=_is_used_up)
def consumed(
    project: "Project",
    file: Annotated[Path, typer.Argument(metavar="WINDFILE", help="Measured 10-minute winds, from SCADA or a mast.")],
    sensors: Sensors = None,
    by: Annotated[Literal["time"] | None, typer.Option(help="The share's course over the measured time.")] = None,
    show: Annotated[Literal["records", "gaps"] | None, typer.Option(help="That table of the file.")] = None,
    channels: Channels = None,
) -> "DataFrame":
    """The share of each life that a measured wind has used, and the years left. Exits with 1 if one is used up."""
    if by and show:
        raise core.InputError("--by and --show each choose the table. Give one of them.")
    records = core.read_wind_records(file)
    for turbine, message in records.warnings:
        say(f"warning: {file}{f', {turbine}' if turbine and len(records.names) > 1 else ''}: {message}")
    if show:
        return records.gaps() if show == "gaps" else records.summary()
    return project.what_if(channels=channels).consumed(records, sensors, by=by)


@on_workbook("climate-map", design_wind=True)
def climate_map(
    project: "Project",
    sensors: Sensors = None,
    means: Annotated[list[float] | None, typer.Option("--mean", metavar="V", help="In m/s. Repeatable.")] = None,
    ks: Shapes = None,
    channels: Channels = None,
) -> "DataFrame":
    """The load index by mean wind speed and Weibull k."""
    return project.what_if(channels=channels).climate_map(sensors, means, ks)


@on_workbook("allowed-wind")
def allowed_wind(
    project: "Project", sensors: Sensors = None, ks: Shapes = None, channels: Channels = None
) -> "DataFrame":
    """The highest mean wind speed at which each sensor lasts the lifetime."""
    return project.what_if(channels=channels).allowed_wind(sensors, ks)


@on_workbook("compare", empty="the workbooks mark no sensor of one name for the same analysis.")
def compare(
    project: "Project",
    other: Annotated[Path, typer.Argument(metavar="OTHER", help="The other design's workbook.")],
    sensors: Sensors = None,
    by: Annotated[
        Literal["dlc", "wsp", "bin", "detail"] | None,
        typer.Option(help="What explains each DEL's change, or the lives."),
    ] = None,
    show: Annotated[Literal["differences", "runs", "bins"] | None, typer.Option(help="That table.")] = None,
    fail_above: Annotated[
        float | None,
        typer.Option(metavar="PERCENT", help="Exit with 1 if a load is this much more severe, or OTHER has lost runs."),
    ] = None,
    align: Annotated[bool, typer.Option("--align", help="Give OTHER the m, Neq and such of WORKBOOK.")] = False,
    other_store: Annotated[Path | None, typer.Option(metavar="DIR", help="OTHER's store.")] = None,
    channels: Channels = None,
) -> "DataFrame":
    """Two designs' DELs and extremes under the first one's climate, largest change first."""
    if show and (by or (sensors and show != "bins")):
        raise core.InputError("--show goes with neither --by nor, but for bins, --sensor. Leave one out.")
    project = project.what_if(channels=channels)
    second = project.open_other(other, store=other_store)
    objections = None if fail_above is None else project.gate(second, fail_above, sensors, align=align)
    findings = second.check(quick=True)
    say_findings(findings.assign(message=[f"{other}: {message}" for message in findings["message"]]))
    differences = project.differences(second, align=align)
    if show == "runs":
        frame = project.paired_runs(second)
    elif show == "bins":
        frame = project.compare_bins(second, sensors, align=align)
    elif show:
        frame = differences
    else:
        # An error among them is said once, as the problem of the rows that it leaves without a ratio.
        say_findings(differences[differences["severity"] != "error"], "--show differences")
        frame = project.compare(second, sensors, by=by, align=align)
    if objections is not None:
        frame.attrs["verdict"] = _gate_verdict(objections, fail_above or 0.0)
    return frame


def _gate_verdict(objections: "DataFrame", limit: float) -> Verdict:
    lines = [f"{verdict}: {message}" for verdict, message in objections[["verdict", "message"]].to_numpy()]
    if (objections["verdict"] == "failed").any():
        return Verdict(1, lines)
    return (
        Verdict(2, lines)
        if lines
        else Verdict(0, [f"passed: no load is over {limit:g} % more severe, and no run is lost."])
    )
