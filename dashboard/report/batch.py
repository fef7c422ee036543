"""A report without a server: from the files that a command names, to a file."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from loadlens.core import InputError, Project, read_sites, read_wind_records
from loadlens.core.campaign.arguments import choice, whole
from loadlens.core.formats.saving import save_whole
from loadlens.core.model.errors import suggestion
from loadlens.core.store.build import Progress
from loadlens.core.workbook import is_workbook
from loadlens.dashboard.cards.page import Sections
from loadlens.dashboard.cards.tail_settings import extrapolated
from loadlens.dashboard.report.describe import describe
from loadlens.dashboard.report.detached import FixedCatalogue
from loadlens.dashboard.report.document import FORMATS, write
from loadlens.dashboard.report.title_page import checksum
from loadlens.dashboard.runtime.allowed_paths import AllowedPaths
from loadlens.dashboard.state.selection import Selection
from loadlens.dashboard.state.view import View, Viewer

__all__ = ["checksum", "format_of", "omitted", "save", "view_of"]


def format_of(target: Path) -> str:
    if (format := target.suffix.lower().removeprefix(".")) not in FORMATS:
        raise InputError(f"{target}: a report's name must end in one of .{', .'.join(FORMATS)}.")
    if target.is_dir() or (target.is_file() and is_workbook(target)):
        raise InputError(f"{target} is a {'folder' if target.is_dir() else 'DLC workbook'}. Write to another name.")
    return format


def omitted(sections: Sections, wanted: Sequence[str] | None) -> tuple[str, ...]:
    """The sections that are not among the wanted. Without any, all are wanted."""
    keys = [choice("--section", key, sections) for key in wanted or sections]
    return tuple(key for key in sections if key not in keys)


def view_of(
    project: Project,
    selection: Selection,
    sections: Sections,
    others: Mapping[str, Project] | None = None,
    build: bool = True,
) -> View:
    """Unlike a page, it refuses all choices if one is wrong."""
    known = project.sensors()["sensor"].tolist()
    for name in (*selection.sensors, *selection.extrapolated):
        if name not in known:
            raise InputError(
                f"{selection.workbook} has no sensor '{name}' in its Sensors sheet.{suggestion(name, known)}"
            )
    if selection.bins is not None:
        whole("bins", selection.bins)
    if selection.site_files:
        read_sites(*selection.site_files)
    if records := [selection.record] * bool(selection.record):
        read_wind_records(selection.record)
    viewer = Viewer(
        project,
        FixedCatalogue(
            Path(),
            AllowedPaths(map(Path, (*selection.site_files, *records))),
            selection.site_files,
            others or {},
            build,
            records,
        ),
    )
    view, _, problems = viewer.view(selection.with_changes(sensors=tuple(dict.fromkeys(selection.sensors))))
    if problems:
        raise InputError(problems[0])
    if unfit := set(view.extrapolated) - {changes["sensor"] for changes in extrapolated(view)}:
        raise InputError(f"{min(unfit)} cannot be extrapolated: it has six components, or --sensor leaves it out.")
    for key, section in sections.items():
        if view.omit and key not in view.omit and (lack := section.why_empty(view)):
            raise InputError(f"The section {key} has nothing: {lack}. Mend that, or leave the section out.")
    return view


def save(view: View, sections: Sections, digest: str, target: Path, format: str, progress: Progress) -> list[str]:
    """Gives the errors that the report has in place of results. The file appears whole, or not at all."""
    report = describe(view, sections, digest, progress, sheets=format == "xlsx")
    try:
        # Lazily, so that a folder that cannot be written is found before the work.
        save_whole({target: (write(described, format) for described in [report])})
    except OSError as error:
        raise InputError(f"{target} cannot be written ({error.strerror or error}). Check the folder.") from error
    progress(1, 1)
    return report.problems
