"""Commands that write a workbook's results to files."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from loadlens import core
from loadlens.dashboard.cli import shared
from loadlens.dashboard.cli.output import progress_bar, say, say_findings
from loadlens.dashboard.cli.results import Bins, Channels, Counting, NoPsf, Sensors
from loadlens.dashboard.cli.shared import app, given_conditions, on_workbook, site_turbine

if TYPE_CHECKING:
    from pandas import DataFrame

    from loadlens.core import Project

_SECTIONS = (
    "summary, quality, basis, statistics, extremes, load-tables, fatigue, surface, spectra, scatter, details, "
    "bearings, margins, extrapolation, sites, lifetime, comparison"
)


@app.command()
def report(
    workbook: shared.Workbook,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help=".pdf, .docx, .xlsx or .html.")],
    sections: Annotated[
        list[str] | None, typer.Option("--section", metavar="NAME", help=f"Only this one. Repeatable: {_SECTIONS}.")
    ] = None,
    sensors: Sensors = None,
    extrapolate: Annotated[
        list[str] | None, typer.Option(metavar="S", help="Extrapolate this sensor, marked or not. Repeatable.")
    ] = None,
    sites: Annotated[list[Path] | None, typer.Option(metavar="FILE", help="Add its load indices. Repeatable.")] = None,
    compare: Annotated[Path | None, typer.Option(metavar="OTHER", help="Add a comparison with this workbook.")] = None,
    align: Annotated[bool, typer.Option("--align", help="Give OTHER the m, Neq and such of WORKBOOK.")] = False,
    other_store: Annotated[Path | None, typer.Option(metavar="DIR", help="OTHER's store.")] = None,
    no_psf: NoPsf = False,
    bins: Bins = None,
    rainflow: Counting = None,
    channels: Channels = None,
    store: shared.Store = None,
    no_build: shared.NoBuild = False,
    jobs: shared.Jobs = None,
    weibull: shared.Weibull = None,
    site: shared.Site = None,
    years: shared.Years = None,
    scatter: shared.Scatter = None,
    iref: shared.Iref = None,
    shear: shared.Shear = None,
    density: shared.Density = None,
    condition: shared.Conditions = None,
    record: Annotated[Path | None, typer.Option(metavar="WINDFILE", help="Add the life that it has used.")] = None,
) -> None:
    """Write the load report as PDF, Word, Excel or HTML."""
    from loadlens.core.campaign.part_edits import scatter_edit
    from loadlens.dashboard.pages import SECTIONS
    from loadlens.dashboard.report import batch
    from loadlens.dashboard.state.selection import Selection

    format, omit = batch.format_of(output), batch.omitted(SECTIONS, sections)
    turbine = site_turbine(*site) if site else None
    air = given_conditions(condition, iref=iref, shear=shear, density=density)
    digest = batch.checksum(workbook)  # Before the build, during which the workbook may be saved anew.
    with progress_bar() as progress:
        project = core.Project(workbook, store=store, build=not no_build, jobs=jobs, progress=progress)
        project.what_if(weibull=weibull, site=turbine, years=years, rainflow=rainflow, conditions=air)  # It refuses.
        others = {str(compare): project.open_other(compare, store=other_store)} if compare else {}
        say_findings((project.edit(scatter=scatter) if scatter else project).check(quick=True))
        a, k = weibull or (None, None)
        selection = Selection(
            workbook=workbook.name,
            **{"a": a, "k": k, "site": turbine, "years": years, "rainflow": rainflow, "channels": channels},
            sensors=tuple(sensors or ()),
            extrapolated=tuple(extrapolate or ()),
            omit=omit,
            conditions=air,
            record=str(record or ""),
            edits={"scatter": scatter_edit(project._evaluation.basis, scatter)} if scatter else {},
            psf=not no_psf,
            bins=bins,
            site_files=tuple(map(str, sites or ())),
            other=str(compare or ""),
            align=align,
        )
        view = batch.view_of(project, selection, SECTIONS, others, build=not no_build)
        with progress_bar("Writing the report") as written:
            problems = batch.save(view, SECTIONS, digest, output, format, written)
    for problem in problems:
        say(f"error: {problem}")
    say(f"Wrote {output}" + (", in which those errors stand in place of results." if problems else "."))
    raise typer.Exit(2 if problems else 0)


@on_workbook("export-stat")
def export_stat(
    project: "Project",
    output: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The folder to write in.")],
    sensors: Sensors = None,
    rainflow: Counting = None,
    channels: Channels = None,
) -> "DataFrame":
    """Write Pdap's statistic table: a gtsdf file for each sensor, with a row for each run."""
    return core.export_stat(project.what_if(rainflow=rainflow, channels=channels), output, sensors)
