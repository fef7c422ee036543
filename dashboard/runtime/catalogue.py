"""The served workbooks, each opened once for all users."""

import math
import os
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from threading import Lock
from typing import NamedTuple

from loadlens.assets import DEMO
from loadlens.core import InputError, NotStoredError, Project, Sites, WindRecords
from loadlens.core.campaign.campaign import Access, Build, Campaign, lacking_build
from loadlens.core.formats import list_cases, open_result
from loadlens.core.model import advice
from loadlens.core.model.errors import suggestion
from loadlens.core.model.pace import paced
from loadlens.core.results.surface.kept_fits import NotFittedError
from loadlens.core.sites import is_site_file
from loadlens.core.sites.measured import is_wind_record
from loadlens.core.store.build import Progress
from loadlens.core.store.listing import Listing, list_results
from loadlens.core.workbook import SUFFIXES, read_workbook
from loadlens.core.workbook.spreadsheet.files import has_dlc_sheet
from loadlens.dashboard.runtime.allowed_paths import AllowedPaths
from loadlens.dashboard.runtime.jobs import Job
from loadlens.dashboard.runtime.worker_process import in_worker_process

_SITE_SUFFIXES = (".xml", ".json", ".csv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods")
_RECORD_SUFFIXES = (".csv", ".tsv", ".txt")
#: A subfolder with more such files than this holds results, and is not searched for sites.
_MOST_SITE_FILES = 600

#: Fewer runs than this are read in less time than a worker process takes to start.
FEW_RUNS = 100
#: How many times as long as a look for new runs took must pass before the next.
WATCH_PAUSE = 20
#: Seconds for each run that pass before the first look.
_FIRST_LOOK = 2e-4


class WorkbookState(NamedTuple):
    workbook: str
    state: str
    runs: int | None
    saved: str
    detail: str


@dataclass(eq=False)
class Opening:
    """A workbook that is being opened, or has been, with what its files were like at the time."""

    stamp: int | None
    job: Job[Project] = field(init=False)
    results: Path | None = None
    #: Of the runs as they were listed for the project.
    digest: int = 0
    changed: bool = False
    next_look: float = 0.0


class Catalogue:
    """One workbook or result file, or those under a folder. They go by their paths below `root`.

    Nothing is read outside that folder, those `allowed`, and the results of a workbook that is served by name.
    """

    #: The sites or the measured wind, where a program has read them already.
    given: Sites | WindRecords | None = None

    def __init__(
        self, path: Path | None, store: Path | None = None, build: bool = True, allowed: Sequence[Path] = ()
    ) -> None:
        self.path, self.store, self.build = (path or DEMO).absolute(), store, build
        for given in (self.path, *allowed):
            if not given.exists():
                raise InputError(f"{given} does not exist. Give a workbook, a result file or a folder.")
        self.root = self.path if self.path.is_dir() else self.path.parent
        self.allowed = AllowedPaths([self.root, self.path, *allowed])
        if self.path.is_file() and self.path.suffix.lower() in SUFFIXES:
            with suppress(InputError):  # The page says what is wrong with it.
                self.allowed.folders.append(read_workbook(self.path).results.resolve())
        self._lock = Lock()
        self._opened: dict[str, Opening] = {}
        self.names: list[str] = []
        self._faults: dict[str, str] = {}
        self._results: Listing | None = None
        self._records: list[str] | None = None
        self._look()
        if not self.names and self.path.is_file():
            for case in list_cases(self.path)[:1] or (None,):
                open_result(self.path, case)
        elif not self.names and not self.results().members:
            raise InputError(f"{self.path} has no workbook with a DLC sheet, and no result file. Give another.")

    @property
    def has_landing(self) -> bool:
        """Whether a user starts by choosing a project."""
        return len(self.names) > 1 and self.path != DEMO

    def results(self) -> Listing:
        """The result files that are served: those under the folder, or the one file. It lists them on first use."""
        if self._results is None:
            if self.path.is_dir() or self.names:
                listing = list_results(self.root)
            else:
                listing = Listing(self.root)
                listing.cases = {f"{self.path.name}#{case}": case for case in list_cases(self.path)}
                listing.members = dict.fromkeys(listing.cases or [self.path.name], (self.path.name,))
            self._results = listing
        return self._results

    def record_files(self) -> list[str]:
        """The served records of measured wind. It looks into the files on first use."""
        if self._records is None:
            found = (path.relative_to(self.root).as_posix() for path in paced(self._tables, 1) if is_wind_record(path))
            self._records = sorted(found, key=lambda name: (name.count("/"), name.casefold()))
        return self._records

    def _look(self) -> None:
        """Find the workbooks and the site files. Of a single workbook, only its own folder has site files."""
        self._results, self._records, self._tables = None, None, list[Path]()
        workbooks: list[str] = []
        sites: list[str] = []
        faults: dict[str, str] = {}

        def is_workbook(path: Path) -> bool:
            """A spreadsheet that cannot be read may be one, so it is listed with its fault."""
            try:
                return has_dlc_sheet(path)
            except InputError as error:
                faults[path.relative_to(self.root).as_posix()] = str(error)
                return True

        for folder, folders, files in os.walk(self.root):
            folders[:] = [name for name in folders if self.path.is_dir() and not name.startswith(".")]
            tables = [Path(folder, name) for name in files if name.lower().endswith(_RECORD_SUFFIXES)]
            self._tables += tables if len(tables) <= _MOST_SITE_FILES else []
            for found, suffixes, fits in ((workbooks, SUFFIXES, is_workbook), (sites, _SITE_SUFFIXES, is_site_file)):
                paths = [Path(folder, name) for name in paced(files) if name.lower().endswith(suffixes)]
                if found is workbooks or folder == str(self.root) or len(paths) <= _MOST_SITE_FILES:
                    found += [path.relative_to(self.root).as_posix() for path in paths if fits(path)]
        if not self.path.is_dir():
            workbooks = [self.path.name] if self.path.suffix.lower() in SUFFIXES else []
        # A damaged workbook comes last, so that it is never the one that a user starts with.
        self._faults = faults
        self.names = sorted(workbooks, key=lambda name: (name in faults, name.count("/"), name.casefold()))
        self.site_files = sorted(sites, key=lambda name: (name.count("/"), name.casefold()))

    def open(self, name: str, *, again: bool = False) -> Job[Project]:
        """The workbook's project, opened anew if the workbook has changed, it failed before, or `again`."""
        if again or (name and name not in self.names):
            self._look()
        if not self.names:
            raise InputError(f"This page needs a workbook, and none is served. {advice.DRAFT_WORKBOOK}")
        if name not in self.names:
            close = suggestion(name, self.names) or " Choose one in the sidebar."
            raise InputError(f"No workbook '{name}' is served here.{close}")
        with self._lock:
            known = self._opened.get(name)
            retry = known and known.job.finished.is_set() and (again or known.job.error)
            if known is None or retry or not self.is_current(name, known.job):
                known = self._opened[name] = Opening(self._stamp(name))
                known.job = Job(partial(self._open, self.root / name, known))
            return known.job

    def _open(self, path: Path, opening: Opening, progress: Progress) -> Project:
        basis = read_workbook(self.allowed.check(path))
        self.allowed.check(basis.results, f"{path}: res_path")
        listing = list_results(basis.results, stamped=True, check_link=self.allowed.check_link)
        opening.digest, opening.next_look = listing.digest(), time.monotonic() + _FIRST_LOOK * len(listing.members)
        opening.results = basis.results  # Last, since `watch` starts once it is set.
        access = Access(self.store, self.build, False, progress=progress, guard=self.allowed.check, fit_later=True)
        campaign = Campaign(basis, access, listing)
        if self.build:
            campaign.runs_read = self.run_build(campaign.first_build, progress)
        campaign.take_channels()
        return Project._of(campaign)

    def run_build(self, build: Build, progress: Progress) -> int:
        """Read runs into the store, many of them in a worker process. Gives their number."""
        with build.campaign.lock:  # Users who ask for the same wait for the first.
            if build.runs < FEW_RUNS:
                return build.run(progress)
            count = in_worker_process(build.run, progress)
            build.campaign.rescan()
            return count + build.run()

    def store_lacking(self, error: NotStoredError, progress: Progress) -> None:
        """Read the runs for what a request lacks, or raise its error if this server reads no runs."""
        if isinstance(error, NotFittedError):
            return error.build(progress)
        if not self.build:
            raise error
        self.run_build(lacking_build(error), progress)

    def is_current(self, name: str, job: Job[Project]) -> bool:
        """False once the workbook has changed, `watch` has seen its runs change, or someone has opened it anew."""
        known = self._opened[name]
        return known.job is job and known.stamp == self._stamp(name) and not known.changed

    def watch(self, name: str, *, now: bool = False) -> None:
        """Look for new, changed and pruned runs. However many users ask, it takes a small part of the time."""
        known, start = self._opened.get(name), time.monotonic()
        if known is None or known.results is None or known.changed or (start < known.next_look and not now):
            return
        # One look serves all the workbooks of a results folder.
        alike = [opening for opening in list(self._opened.values()) if opening.results == known.results]
        for opening in alike:
            opening.next_look = math.inf
        digest = None
        with suppress(InputError):  # Opening it again says why.
            now_there = list_results(known.results, stamped=True, by_case=False, check_link=self.allowed.check_link)
            digest = now_there.digest()
        for opening in alike:
            project = opening.job.result
            pruned = project is not None and project._evaluation.campaign.store.was_pruned()
            opening.changed |= pruned or digest != opening.digest
            opening.next_look = start + WATCH_PAUSE * (time.monotonic() - start)

    def state(self, name: str) -> WorkbookState:
        known, stamp = self._opened.get(name), self._stamp(name)
        saved = "" if stamp is None else f"{datetime.fromtimestamp(stamp / 1e9, UTC):%Y-%m-%d %H:%M}"
        if known is None and name in self._faults:
            return WorkbookState(name, "cannot be opened", None, saved, self._faults[name])
        if known is None:
            return WorkbookState(name, "not opened yet", None, saved, "")
        job = known.job
        if not job.finished.is_set():
            return WorkbookState(name, "opening", None, saved, "{} of {} new runs read".format(*job.progress))
        if job.result is None:
            return WorkbookState(name, "cannot be opened", None, saved, job.error.partition("\n")[0])
        runs = int(job.result.store_summary()["runs"].iloc[0])
        return WorkbookState(name, "ready" if self.is_current(name, job) else "has changed", runs, saved, "")

    def _stamp(self, name: str) -> int | None:
        try:
            return (self.root / name).stat().st_mtime_ns
        except OSError:
            return None
