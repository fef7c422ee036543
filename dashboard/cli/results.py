"""Commands that print a result of a workbook."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from loadlens.core import InputError
from loadlens.dashboard.cli.output import say
from loadlens.dashboard.cli.shared import Slopes, on_workbook
from loadlens.dashboard.style.text import figure

if TYPE_CHECKING:
    from pandas import DataFrame

    from loadlens.core import Project

Sensor = Annotated[str, typer.Option("--sensor", metavar="S", help="A name from the Sensors sheet.")]
Sensors = Annotated[list[str] | None, typer.Option("--sensor", metavar="S", help="Only this sensor. Repeatable.")]
Second = Annotated[str | None, typer.Option("--pair", metavar="S", help="The second sensor. Default: its Pair.")]
NoPsf = Annotated[bool, typer.Option("--no-psf", help="Leave out the partial safety factors.")]
Bins = Annotated[int | None, typer.Option(metavar="N", help="Default: the workbook's no_bins.")]
Counting = Annotated[Literal["astm", "windap"] | None, typer.Option(help="Default: the workbook's.")]
Channels = Annotated[
    Literal["worst", "mean"] | None,
    typer.Option(help="Whose damage a sensor of several channels takes. Default: the workbook's, or worst."),
]


@on_workbook("check", failed=lambda found: bool((found["severity"] == "error").any()), findings=False)
def check(project: "Project") -> "DataFrame":
    """List whatever could make a result wrong. Exits with 1 if there are errors."""
    found = project.check()
    counts = found["severity"].value_counts()
    say(f"{counts.get('error', 0)} error(s), {counts.get('warning', 0)} warning(s).")
    return found


@on_workbook("weights")
def weights(project: "Project") -> "DataFrame":
    """Each run's hours and weight in the lifetime."""
    return project.weights()


@on_workbook("statistics")
def statistics(project: "Project", sensors: Sensors = None) -> "DataFrame":
    """Each sensor's minimum, mean and maximum over all runs."""
    return project.statistics(sensors)


@on_workbook("fatigue")
def fatigue(
    project: "Project",
    sensors: Sensors = None,
    m: Slopes = None,
    m_list: Annotated[bool, typer.Option("--m-list", help="The slopes of the workbook's m_list.")] = False,
    by: Annotated[
        str | None,
        typer.Option(metavar="WHAT", help="Shares of the damage by dlc, wsp, bin, run or any tag; or channel's DELs."),
    ] = None,
    channels: Channels = None,
    rainflow: Counting = None,
) -> "DataFrame":
    """Lifetime damage-equivalent loads, as ranges."""
    slopes = [*(project.m_list if m_list else ()), *(m or ())]
    return project.what_if(channels=channels, rainflow=rainflow).fatigue(sensors, m=slopes, by=by)


@on_workbook("extremes")
def extremes(
    project: "Project",
    sensors: Sensors = None,
    no_psf: NoPsf = False,
    table: Annotated[str | None, typer.Option(metavar="SENSOR", help="Its extreme load table instead.")] = None,
    by: Annotated[str | None, typer.Option(metavar="WHAT", help="Split by dlc, wsp, bin, run or any tag.")] = None,
) -> "DataFrame":
    """Each sensor's extremes over the ultimate DLCs."""
    if table is None:
        return project.extremes(sensors, psf=not no_psf, by=by)
    if sensors or by:
        raise InputError("--table goes with neither --sensor nor --by. For any group of sensors, use `contingency`.")
    return project.extreme_table(table, psf=not no_psf)


@on_workbook("contingency")
def contingency(
    project: "Project",
    sensors: Annotated[list[str], typer.Option("--sensor", metavar="S", help="Repeat it for each of the group.")],
    no_psf: NoPsf = False,
) -> "DataFrame":
    """Each sensor's extremes, with the others at that instant."""
    return project.contingency(sensors, psf=not no_psf)


@on_workbook("collective")
def collective(
    project: "Project",
    sensor: Sensor,
    by: Annotated[Literal["dlc"] | None, typer.Option(help="Split by DLC.")] = None,
    bins: Bins = None,
) -> "DataFrame":
    """Lifetime cycles by range."""
    return project.collective(sensor, by=by, bins=bins)


@on_workbook("markov")
def markov(
    project: "Project",
    sensor: Sensor,
    run: Annotated[str | None, typer.Option(help="One run's own cycles instead.")] = None,
    bins: Bins = None,
) -> "DataFrame":
    """Lifetime cycles by range and mean."""
    return project.markov(sensor, run=run, bins=bins)


@on_workbook("ldd")
def ldd(
    project: "Project",
    sensor: Sensor,
    by: Annotated[Literal["wsp"] | None, typer.Option(help="Hours and load by wind speed instead.")] = None,
    absolute: Annotated[bool, typer.Option("--absolute", help="Of the load's magnitude.")] = False,
    bins: Bins = None,
) -> "DataFrame":
    """Lifetime hours by load level."""
    return project.ldd(sensor, by=by, absolute=absolute, bins=bins)


@on_workbook("uncertainty")
def uncertainty(
    project: "Project",
    sensors: Sensors = None,
    by: Annotated[Literal["bin"] | None, typer.Option(help="Where more seeds would help most.")] = None,
    seed: Annotated[int, typer.Option(help="Of the resampling.")] = 0,
) -> "DataFrame":
    """Each DEL's 90 % bootstrap interval."""
    return project.uncertainty(sensors, by=by, seed=seed)


@on_workbook("rose")
def rose(
    project: "Project",
    sensor: Annotated[
        str | None, typer.Option(metavar="S", help="Under --compass, default: the first of a tower.")
    ] = None,
    pair: Second = None,
    no_psf: NoPsf = False,
    compass: Annotated[bool, typer.Option("--compass", help="DELs by compass bearing, under --site.")] = False,
) -> "DataFrame":
    """DEL and extreme of a pair of loads, by direction in the turbine's own axes, or DELs by compass bearing."""
    if not sensor and (pair or not compass):
        raise InputError("Name the first sensor with --sensor.")
    if compass:
        if not project.settings["site"]:
            raise InputError("--compass needs a site's sectors. Add --site FILE TURBINE.")
        return project.compass_rose(sensor, pair)
    if project.settings["site"]:
        from loadlens.core.results.directions import OWN_ANGLES  # Here, so that --help loads no numerics.

        say(f"warning: {OWN_ANGLES} For that, add --compass.")
    return project.rose(sensor or "", pair, psf=not no_psf)


@on_workbook("envelope")
def envelope(project: "Project", sensor: Sensor, pair: Second = None, no_psf: NoPsf = False) -> "DataFrame":
    """The hull round a pair of loads in all ultimate runs."""
    return project.envelope(sensor, pair, psf=not no_psf)


@on_workbook(
    "margins",
    verdict=True,
    failed=lambda rows: bool(rows["exceeded"].any()),
    empty="nothing is checked, since no sensor has Allowed_DEL, Allowed_min or Allowed_max, and there is no detail.",
)
def margins(project: "Project") -> "DataFrame":
    """Loads and lives against the allowed. Exits with 1 if any is exceeded, or else with 2 if any has no verdict."""
    return project.margins()


@on_workbook("stations", empty="no sensor has a Station and is marked Fatigue or Ultimate.")
def stations(project: "Project") -> "DataFrame":
    """DELs and extremes along each component."""
    return project.stations()


@on_workbook("production")
def production(project: "Project") -> "DataFrame":
    """The power curve, and the energy a year in MWh."""
    rows = project.production()
    say(f"Annual energy production: {figure(rows['energy'].sum())} MWh")
    return rows


@on_workbook("capture")
def capture(project: "Project") -> "DataFrame":
    """The measured records by wind speed and turbulence intensity."""
    return project.capture_matrix()


@on_workbook("binned")
def binned(
    project: "Project",
    sensors: Sensors = None,
    by: Annotated[Literal["run"] | None, typer.Option(help="Each record instead.")] = None,
) -> "DataFrame":
    """The measured records' means and 1 Hz DELs by wind bin, with their scatter."""
    return project.binned(sensors, by=by)
