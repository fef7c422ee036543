"""A report away from the server's library: from a command, or from a page but in another process."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from loadlens.core import InputError, Project
from loadlens.core.campaign.campaign import Build
from loadlens.core.store.build import Progress
from loadlens.dashboard.cards.other_design import other_name
from loadlens.dashboard.cards.page import Sections
from loadlens.dashboard.report.describe import describe
from loadlens.dashboard.report.document import write
from loadlens.dashboard.report.outline import outline
from loadlens.dashboard.runtime.allowed_paths import AllowedPaths
from loadlens.dashboard.runtime.catalogue import Catalogue
from loadlens.dashboard.runtime.jobs import Job
from loadlens.dashboard.runtime.worker_process import in_worker_process
from loadlens.dashboard.state.selection import Selection, Upload
from loadlens.dashboard.state.view import View, Viewer


class FixedCatalogue(Catalogue):
    """Only these site files and other designs. One that cannot be opened has the reason in place of its project."""

    def __init__(
        self,
        root: Path,
        allowed: AllowedPaths,
        site_files: Sequence[str],
        others: Mapping[str, Project | str],
        build: bool,
        records: Sequence[str] = (),
    ) -> None:
        self.root, self.allowed, self.build, self._others = root, allowed, build, others
        self.names, self.site_files, self._opened = list(others), list(site_files), {}
        self._records = list(records)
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


def _others(view: View, sections: Sections) -> dict[str, Project | str]:
    if "comparison" not in outline(view, sections):
        return dict.fromkeys(view.catalogue.names, "It is not in this report.")
    job = view.catalogue.open(other_name(view))
    job.finished.wait()
    return {other_name(view): job.result or job.error}


def _write(
    project: Project,
    selection: Selection,
    catalogue: FixedCatalogue,
    sections: Sections,
    digest: str,
    format: str,
    progress: Progress,
    *files: bytes,
) -> tuple[bytes, list[str]]:
    uploads = tuple(Upload(upload.name, data) for upload, data in zip(selection.uploads, files, strict=True))
    view, _, problems = Viewer(project, catalogue).view(selection.with_changes(uploads=uploads))
    if problems:
        raise InputError(problems[0])
    report = describe(view, sections, digest, progress, sheets=format == "xlsx")
    return write(report, format), report.problems


def write_in_worker(
    view: View, sections: Sections, digest: str, format: str, progress: Progress
) -> tuple[bytes, list[str]]:
    """The report's file, and the errors that it has in place of results."""
    served = view.catalogue
    catalogue = FixedCatalogue(
        served.root, served.allowed, served.site_files, _others(view, sections), served.build, served.record_files()
    )
    sites = [upload for upload in view.uploads if upload.name in view.site_files]
    selection = view.selection.with_changes(uploads=tuple(Upload(upload.name, b"") for upload in sites))
    work = partial(_write, view.design.original.project, selection, catalogue, sections, digest, format)
    return in_worker_process(work, progress, [upload.data for upload in sites])
