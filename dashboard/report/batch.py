"""A report without a server: from the files that a command names, to a file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from loadlens.core import InputError, Project, read_sites
from loadlens.core.campaign.arguments import choice, whole
from loadlens.core.formats.saving import save_whole
from loadlens.core.model.errors import suggestion
from loadlens.core.workbook import is_workbook
from loadlens.dashboard.bounds import Bounds
from loadlens.dashboard.choices import Choices
from loadlens.dashboard.report.cards import extrapolated
from loadlens.dashboard.report.describe import Progress, describe
from loadlens.dashboard.report.detached import Named
from loadlens.dashboard.report.document import FORMATS, write
from loadlens.dashboard.report.front import checksum
from loadlens.dashboard.report.outline import SECTIONS
from loadlens.dashboard.view import View, Viewer

__all__ = ["checksum", "format_of", "omitted", "save", "view_of"]


def format_of(target: Path) -> str:
    if (format := target.suffix.lower().removeprefix(".")) not in FORMATS:
        raise InputError(f"{target}: a report's name must end in one of .{', .'.join(FORMATS)}.")
    if target.is_dir() or (target.is_file() and is_workbook(target)):
        raise InputError(f"{target} is a {'folder' if target.is_dir() else 'DLC workbook'}. Write to another name.")
    return format


def omitted(wanted: Sequence[str] | None) -> tuple[str, ...]:
    """The sections that are not among these. Without any, all are wanted."""
    return tuple(
        key for key in SECTIONS if wanted and key not in [choice("--section", own, SECTIONS) for own in wanted]
    )


def view_of(
    project: Project, choices: Choices, others: Mapping[str, Project] | None = None, build: bool = True
) -> View:
    """Unlike a page, it refuses all choices if one is wrong."""
    known = project.sensors()["sensor"].tolist()
    for name in (*choices.sensors, *choices.extrapolated):
        if name not in known:
            raise InputError(
                f"{choices.workbook} has no sensor '{name}' in its Sensors sheet.{suggestion(name, known)}"
            )
    if choices.bins is not None:
        whole("bins", choices.bins)
    if choices.site_files:
        read_sites(*choices.site_files)
    viewer = Viewer(
        project, Named(Path(), Bounds(map(Path, choices.site_files)), choices.site_files, others or {}, build)
    )
    view, _, problems = viewer.view(replace(choices, sensors=tuple(dict.fromkeys(choices.sensors))))
    if problems:
        raise InputError(problems[0])
    if unfit := set(view.extrapolated) - {own["sensor"] for own in extrapolated(view)}:
        raise InputError(f"{min(unfit)} cannot be extrapolated: it has six components, or --sensor leaves it out.")
    for key, section in SECTIONS.items():
        if view.omit and key not in view.omit and (lack := section.lacks(view)):
            raise InputError(f"The section {key} has nothing: {lack}. Mend that, or leave the section out.")
    return view


def save(view: View, digest: str, target: Path, format: str, progress: Progress) -> list[str]:
    """Gives the errors that the report has in place of results. The file appears whole, or not at all."""
    report = describe(view, digest, progress, sheets=format == "xlsx")
    try:
        # Lazily, so that a folder that cannot be written is found before the work.
        save_whole({target: (write(own, format) for own in [report])})
    except OSError as error:
        raise InputError(f"{target} cannot be written ({error.strerror or error}). Check the folder.") from error
    progress(1, 1)
    return report.problems
