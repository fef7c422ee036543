"""A report away from the server's library: from a command, or from a page but in another process."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from loadlens.core import InputError, Project
from loadlens.core.campaign.campaign import Build
from loadlens.dashboard.apart import apart
from loadlens.dashboard.bounds import Bounds
from loadlens.dashboard.choices import Choices, Upload
from loadlens.dashboard.library import Job, Library
from loadlens.dashboard.pages.compare import other_name
from loadlens.dashboard.report.describe import Progress, describe
from loadlens.dashboard.report.document import write
from loadlens.dashboard.report.outline import outline
from loadlens.dashboard.view import View, Viewer


class Named(Library):
    """Only these site files and other designs. One that cannot be opened has the reason in place of its project."""

    def __init__(
        self, root: Path, bounds: Bounds, site_files: Sequence[str], others: Mapping[str, Project | str], build: bool
    ) -> None:
        self.root, self.bounds, self.build, self._others = root, bounds, build, others
        self.names, self.site_files, self._opened = list(others), list(site_files), {}
        self.store, self._faults = None, {}

    def open(self, name: str, *, again: bool = False) -> Job[Project]:
        def give(_: Progress) -> Project:
            if isinstance(other := self._others[name], str):
                raise InputError(other)
            return other

        return Job(give)

    def run_build(self, build: Build, progress: Progress) -> int:
        return build.run(progress)

    def is_current(self, name: str, job: Job[Project]) -> bool:
        return True


def _others(view: View) -> dict[str, Project | str]:
    if "comparison" not in outline(view):
        return dict.fromkeys(view.library.names, "It is not in this report.")
    job = view.library.open(other_name(view))
    job.finished.wait()
    return {other_name(view): job.result or job.error}


def _write(
    project: Project, choices: Choices, library: Named, digest: str, format: str, progress: Progress, *files: bytes
) -> tuple[bytes, list[str]]:
    uploads = tuple(Upload(own.name, data) for own, data in zip(choices.uploads, files, strict=True))
    view, _, problems = Viewer(project, library).view(replace(choices, uploads=uploads))
    if problems:
        raise InputError(problems[0])
    report = describe(view, digest, progress, sheets=format == "xlsx")
    return write(report, format), report.problems


def write_apart(view: View, digest: str, format: str, progress: Progress) -> tuple[bytes, list[str]]:
    """The report's file, and the errors that it has in place of results."""
    served = view.library
    library = Named(served.root, served.bounds, served.site_files, _others(view), served.build)
    sites = [own for own in view.uploads if own.name in view.site_files]
    choices = replace(Choices(**view.values()), uploads=tuple(Upload(own.name, b"") for own in sites))
    work = partial(_write, view.design.original.project, choices, library, digest, format)
    return apart(work, progress, [own.data for own in sites])
