"""Which run is which: from result files to the rows of the DLC sheet."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from loadlens.core.campaign.records import binned_speeds, claim_records
from loadlens.core.campaign.run_files import by_ending, general_files, left_out, one_file_a_run, split_case, stem_of
from loadlens.core.formats.module_names import FARM
from loadlens.core.model.arrays import Bools, Floats, Ints, Objects, objects
from loadlens.core.model.basis import DesignBasis, ListedRun, Tag, TagValue
from loadlens.core.model.errors import Cell, Finding, WorkbookError, suggestion
from loadlens.core.model.pace import pause
from loadlens.core.model.signal import refs
from loadlens.core.workbook import parse_runs, tag_key
from loadlens.core.workbook.pattern import PatternError


class Run(NamedTuple):
    """A run that a row claims. `row` is its DLC's position, and `tags` hold the sheet's own values."""

    id: str
    file: str
    row: int
    tags: Mapping[str, TagValue]


@dataclass(frozen=True)
class Matching:
    """The claimed runs by column, in the order of the DLC sheet and then of their paths, and what became of the rest.

    A run has None for a tag that it lacks, and NaN for a probability or a settling time of its own.
    `spelt` is how the Runs sheet names a file.
    """

    ids: Objects
    files: Objects
    row: Ints
    tags: dict[str, Objects]
    excluded: Bools
    probability: Floats
    settling: Floats
    spelt: dict[str, str]
    findings: list[Finding]


def by_value(column: Objects, function: Callable[[Any], object]) -> Objects:
    """The function of each item, called once for each different one. None stays None."""
    codes, values = pd.factorize(column)
    return objects([*map(function, values), None])[codes]


def _listed_by_file(
    basis: DesignBasis, files: Mapping[str, str], on_disk: Collection[str]
) -> tuple[dict[str, ListedRun], list[Finding]]:
    """The Runs sheet's rows by file. A row may give a path or, where that is unique on disk, a bare name."""
    names: dict[str, set[str]] = {}
    for stem, file in files.items() if basis.listed_runs else ():
        for name in (file, stem, file.rpartition("/")[2], stem.rpartition("/")[2]):
            names.setdefault(name.casefold(), set()).add(file)
    listed: dict[str, ListedRun] = {}
    findings: list[Finding] = []
    problems = []
    for row in basis.listed_runs:
        found = names.get(row.file.casefold()) or names.get(stem_of(row.file).casefold()) or set()
        found = {file for file in found if file in on_disk} or found
        exact = {file for file in found if row.file in (file, stem_of(file))}
        file, *others = sorted(exact or found) or [""]
        if others:
            problems.append((row.cell, f"fits both {file} and {others[0]}. Give the path below res_path."))
        elif file in listed:
            problems.append((row.cell, f"is the same run as {listed[file].cell}. Keep one of the rows."))
        elif file:
            listed[file] = row
        else:
            close = suggestion(row.file, files.values()) if len(findings) < 20 else ""
            message = f"{row.cell} lists a run that is not in {basis.results}.{close}"
            findings.append(Finding("warning" if row.exclude else "error", "missing", message, row.file))
    if problems:
        raise WorkbookError(basis.path, problems)
    return listed, findings


def show(value: TagValue) -> str:
    return value if isinstance(value, str) else f"{value:g}"


class _Claims:
    """Decides which row each file's run belongs to. Where `refused`, `why` says why none claims it."""

    def __init__(self, basis: DesignBasis, chosen: Mapping[str, str], listed: Mapping[str, ListedRun]) -> None:
        self._basis, files, count = basis, list(chosen.values()), len(chosen)
        names = {tag.name for case in basis.cases for tag in case.tags}
        names |= {tag for case in basis.cases for tag in case.surface}
        try:
            parsed = parse_runs(files if basis.file_pattern else list(chosen), basis.file_pattern, names)
        except PatternError as error:
            cell = basis.cells.get("file_pattern", Cell("Variables", "", basis.file_pattern))
            raise WorkbookError(basis.path, [(cell, str(error))]) from error
        self.tags = {name: objects(values) for name, values in parsed.items()}
        self.listed, self.excluded, self.refused = np.zeros((3, count), dtype=bool)
        self.probability, self.settling = np.full((2, count), np.nan)
        self.row = np.full(count, -1)
        self.why = np.full(count, None)
        dlcs = self.tags.pop("dlc")
        claim_records(basis, files, dlcs)
        for run, entry in ((run, listed[file]) for run, file in enumerate(files if listed else ()) if file in listed):
            dlcs[run], self.listed[run], self.excluded[run] = entry.dlc or dlcs[run], True, entry.exclude
            self.probability[run] = np.nan if entry.probability is None else entry.probability
            self.settling[run] = np.nan if entry.settling is None else entry.settling
            for name, value in entry.tags.items():
                self._column(name)[run] = value

        codes, ids = pd.factorize(dlcs)
        naming = "file_pattern" if basis.file_pattern else "the form dlc12_wsp04_wdir000_s1001"
        unnamed = f"its name does not fit {naming}. Mend file_pattern, or list it in a Runs sheet"
        self._refuse(np.flatnonzero(codes < 0), unnamed)
        rows = {case.id: row for row, case in enumerate(basis.cases)}
        for code, dlc in enumerate(ids):
            runs = np.flatnonzero(codes == code)
            if dlc not in rows:
                self._refuse(runs, f"the DLC sheet has no DLC {dlc}. Add a row for it")
                continue
            self.row[runs] = rows[dlc]
            case = basis.cases[rows[dlc]]
            if case.measured:
                self._column("wsp")[runs] = None  # Their mean wind decides, once they have been read.
            else:
                self._check_folder(dlc, runs[~self.listed[runs]], files)
            if case.surface:
                known = by_value(self._column("wsp")[runs], lambda wsp: not isinstance(wsp, str) and wsp > 0)
                self._refuse(runs[~known.astype(bool)], "nothing gives it a wsp above 0. Name it, or list it in Runs")
            for tag in case.tags:
                if tag.values and tag.name != "dlc" and not ((case.measured or case.surface) and tag.name == "wsp"):
                    self._settle(dlc, tag, runs)

    def _column(self, name: str) -> Objects:
        if name not in self.tags:
            self.tags[name] = np.full(len(self.row), None)
        return self.tags[name]

    def _refuse(self, runs: Ints, why: str | Objects) -> None:
        """The first reason stands."""
        self.why[runs] = np.where(self.refused[runs], self.why[runs], why)
        self.refused[runs] = True

    def _check_folder(self, dlc: str, runs: Ints, files: Sequence[str]) -> None:
        if folder := self._basis.res_folder.replace("\\", "/").replace("%s", dlc).strip("/"):
            run_folders = objects([split_case(files[run])[0].rpartition("/")[0] for run in runs.tolist()])
            astray = runs[by_value(run_folders, str.casefold) != folder.casefold()]
            self._refuse(astray, f"it is not in the folder {folder}. Move it there, or mend res_folder")

    def _settle(self, dlc: str, tag: Tag, runs: Ints) -> None:
        """Give the runs the sheet's own value of a tag. A row with one value gives it to those that have none."""
        pause()
        name, column = tag.name, self._column(tag.name)
        planned = {tag_key(name, value): value for value in tag.values}
        given = column[runs]
        absent, values = pd.isna(given), by_value(given, lambda value: planned.get(tag_key(name, value)))
        if len(planned) == 1:
            [values[absent]] = planned.values()
        else:
            unknown = runs[absent & ((name == "wsp") | np.isnan(self.probability[runs]))]
            self._refuse(
                unknown, f"nothing gives its {name}, of which DLC {dlc} has several. Name it, or list it in Runs"
            )
        alien = ~absent & pd.isna(values)
        why = by_value(given[alien], lambda value: f"DLC {dlc} has no {name} {show(value)}. Add that value to its row")
        self._refuse(runs[alien], why)
        column[runs] = values


def _twins(claimed: Mapping[str, str], others: Iterable[str]) -> list[Finding]:
    """Tell of runs that are on disk in a second format too."""
    unused = sorted(file for file in others if stem_of(file) in claimed and not file.endswith(FARM))
    if not unused:
        return []
    message = (
        f"{len(unused)} file(s) repeat a run in another format and are not read, such as {unused[0]} beside "
        f"{claimed[stem_of(unused[0])]}. The variable res_ext chooses the format."
    )
    return [Finding("info", "duplicate", message)]


def _ids(stems: Sequence[str]) -> Objects:
    names = [stem.rpartition("/")[2] for stem in stems]
    if len(set(names)) == len(names):
        return objects(names)
    counts = Counter(names)
    return objects([stem if counts[name] > 1 else name for stem, name in zip(stems, names, strict=True)])


def _takes_turbines(basis: DesignBasis) -> bool:
    """Whether a sensor has a channel of a farm's turbine, such as `T2.TwrBsMyt`."""
    used = (ref.key for sensor in basis.sensors for signal in sensor.signals for ref in refs(signal.formula))
    return any(isinstance(key, str) and re.match(r"[Tt]\d+\.", key) for key in used)


def _bystanders(basis: DesignBasis, claims: _Claims, files: Objects) -> tuple[Bools, list[Finding]]:
    """Files such as `.mat` and `.dat` that lie beside runs in a solver's format, and so are taken for no runs."""
    found = general_files(files.tolist())
    general = np.fromiter(map(found.__contains__, files), bool) if found else np.zeros(len(files), dtype=bool)
    solver_rows = np.unique(claims.row[~general & ~claims.refused]) if found else ()
    if not len(solver_rows):
        return np.zeros(len(files), dtype=bool), []
    simulated = [row for row in solver_rows if not basis.cases[row].measured]
    beside = general & ~claims.listed & (claims.refused | np.isin(claims.row, simulated))
    findings = []
    for named_as_runs, chosen in ((True, beside & ~claims.refused), (False, beside & claims.refused)):
        if chosen.any():
            message = (
                f"These files are not read, as the runs beside them are in another format: {by_ending(files[chosen])}. "
                "If they are runs too, list them in the Runs sheet."
            )
            findings.append(Finding("warning" if named_as_runs else "info", "unclaimed", message))
    return beside, findings


def match_runs(basis: DesignBasis, on_disk: Mapping[str, Sequence[str]], vanished: Collection[str]) -> Matching:
    """A run's id is its file's name without the extension, or its whole path where names repeat."""
    farms = _takes_turbines(basis)
    chosen = one_file_a_run([*on_disk, *vanished], on_disk, basis.res_ext, farms)
    pause()
    listed, findings = _listed_by_file(basis, chosen, on_disk)
    claims, stems, files = _Claims(basis, chosen, listed), objects([*chosen]), objects([*chosen.values()])
    # With no file on disk the store stands in for them all. Otherwise a run that has gone was removed.
    removed = ~claims.listed & bool(on_disk and vanished)
    removed[removed] = [file in vanished for file in files[removed]]
    bystanders, remarks = _bystanders(basis, claims, files)
    findings += remarks
    for run in np.flatnonzero(claims.refused & ~removed & ~claims.excluded & ~bystanders).tolist():
        message = f"{files[run]} is in no result, because {claims.why[run]}."
        findings.append(Finding("warning", "unclaimed", message, stems[run].rpartition("/")[2]))
    weighted = claims.row[~claims.refused & ~np.isnan(claims.probability)]
    runs = np.flatnonzero(~claims.refused & ~bystanders & ~(removed & np.isin(claims.row, weighted)))
    if not basis.res_ext and len(chosen) < len(on_disk) + len(vanished):  # Else it has settled which format counts.
        findings += _twins(dict(zip(stems[runs], files[runs], strict=True)), on_disk.keys() - set(files))
    findings += left_out(on_disk, chosen, basis.res_ext, farms)
    runs = runs[np.argsort(claims.row[runs], kind="stable")]
    tags = {name: column[runs] for name, column in claims.tags.items() if not pd.isna(column[runs]).all()}
    ids, spelt = _ids(stems[runs].tolist()), {file: row.file for file, row in listed.items()}
    excluded, probability, settling = claims.excluded[runs], claims.probability[runs], claims.settling[runs]
    return Matching(ids, files[runs], claims.row[runs], tags, excluded, probability, settling, spelt, findings)


def with_binned_records(basis: DesignBasis, matching: Matching, mean_winds: Floats) -> Matching:
    """Each measured record gets the wind speed of the bin that its mean wind, in m/s, lies in."""
    speeds = matching.tags.get("wsp", np.full(len(matching.ids), None)).copy()
    for row, case in enumerate(basis.cases):
        if case.measured:
            speeds[matching.row == row] = binned_speeds(case, mean_winds[matching.row == row])
    return replace(matching, tags=matching.tags | {"wsp": speeds})
