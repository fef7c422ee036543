"""Which run is which: from result files to the rows of the DLC sheet."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from loadlens.core.formats import extension_rank, run_stem
from loadlens.core.model.basis import DesignBasis, ListedRun, TagValue
from loadlens.core.model.errors import Finding, WorkbookError, suggestion
from loadlens.core.workbook import parse_run, tag_key

#: What OpenFAST's modules add to a run's name for their own output, as in `run.MD.out`.
_MODULE = re.compile(r"\.[A-Za-z][A-Za-z0-9_]*(\.[A-Za-z0-9_]+)*$")


class Run(NamedTuple):
    """A run that a row claims. `row` is its DLC's position, and `tags` hold the sheet's own values."""

    id: str
    file: str
    row: int
    tags: Mapping[str, TagValue]
    excluded: bool = False
    probability: float | None = None


@dataclass(frozen=True)
class Matching:
    """The claimed runs, in the order of the DLC sheet and then of their paths, and what became of the rest."""

    runs: list[Run]
    findings: list[Finding]


def split_case(file: str) -> tuple[str, str]:
    """`a/b.nc#3` gives `a/b.nc` and `#3`. Other names may hold a `#` too, and stay whole."""
    found = re.search(r"\.(nc4?)(#.*)$", file, re.IGNORECASE) if "#" in file else None
    return (file[: found.start(2)], found[2]) if found else (file, "")


def stem_of(file: str) -> str:
    """A run's path without its extension."""
    path, case = split_case(file)
    folder, slash, name = path.rpartition("/")
    return folder + slash + run_stem(name) + case


def one_file_a_run(files: Iterable[str], on_disk: Collection[str], extension: str = "") -> dict[str, str]:
    """Each run's file by its stem. Of one run in several formats, one on disk wins, and then the exactest."""

    def rank(file: str) -> tuple[bool, int]:
        return file not in on_disk, extension_rank(split_case(file)[0].rpartition("/")[2])

    chosen: dict[str, str] = {}
    for file in sorted(files):
        if split_case(file)[0].lower().endswith(extension):
            stem = stem_of(file)
            chosen[stem] = min(chosen[stem], file, key=rank) if stem in chosen else file
    return {
        stem: file
        for stem, file in chosen.items()
        if not (file.lower().endswith((".out", ".outb")) and _is_module_output(stem, chosen))
    }


def _is_module_output(stem: str, stems: Collection[str]) -> bool:
    suffix = _MODULE.search(stem)
    return suffix is not None and stem[: suffix.start()] in stems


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
    """Decides, file by file, which row a run belongs to."""

    def __init__(self, basis: DesignBasis) -> None:
        self._basis = basis
        self._rows = {case.id: row for row, case in enumerate(basis.cases)}
        self._names = {tag.name for case in basis.cases for tag in case.tags}
        self._planned = [
            {
                tag.name: {tag_key(tag.name, value): value for value in tag.values}
                for tag in case.tags
                if tag.values and tag.name != "dlc"
            }
            for case in basis.cases
        ]

    def __call__(self, stem: str, file: str, listed: ListedRun | None) -> Run | str:
        """The run, or why no row claims it."""
        basis = self._basis
        parsed = parse_run(file if basis.file_pattern else stem, basis.file_pattern, self._names)
        dlc, tags = parsed or (None, {})
        if listed:
            dlc, tags = listed.dlc or dlc, {**tags, **listed.tags}
        if dlc is None:
            naming = "file_pattern" if basis.file_pattern else "the form dlc12_wsp04_wdir000_s1001"
            return f"its name does not fit {naming}. Mend file_pattern, or list it in a Runs sheet"
        if dlc not in self._rows:
            return f"the DLC sheet has no DLC {dlc}. Add a row for it"
        folder = basis.res_folder.replace("\\", "/").replace("%s", dlc).strip("/")
        if folder and not listed and split_case(file)[0].rpartition("/")[0].casefold() != folder.casefold():
            return f"it is not in the folder {folder}. Move it there, or mend res_folder"
        tags = dict(tags)
        for name, values in self._planned[self._rows[dlc]].items():
            if name not in tags and len(values) > 1:
                if name != "wsp" and listed and listed.probability is not None:
                    continue
                return f"nothing gives its {name}, of which DLC {dlc} has several. Name it, or list it in Runs"
            value = values.get(tag_key(name, tags[name])) if name in tags else next(iter(values.values()))
            if value is None:
                return f"DLC {dlc} has no {name} {show(tags[name])}. Add that value to its row"
            tags[name] = value
        if listed:
            return Run("", file, self._rows[dlc], tags, listed.exclude, listed.probability)
        return Run("", file, self._rows[dlc], tags)


def _twins(claimed: Mapping[str, Run], on_disk: Collection[str], extension: str) -> list[Finding]:
    """Tell of runs that are on disk in a second format too, unless `res_ext` has settled which counts."""
    used = {run.file for run in claimed.values()}
    unused = sorted(file for file in on_disk if file not in used and stem_of(file) in claimed)
    if extension or not unused:
        return []
    message = (
        f"{len(unused)} file(s) repeat a run in another format and are not read, such as {unused[0]} beside "
        f"{claimed[stem_of(unused[0])].file}. The variable res_ext chooses the format."
    )
    return [Finding("info", "duplicate", message)]


def match_runs(basis: DesignBasis, files: Iterable[str], on_disk: Collection[str]) -> Matching:
    """A run's id is its file's name without the extension, or its whole path where names repeat."""
    chosen = one_file_a_run(files, on_disk, basis.res_ext)
    listed, findings = _listed_by_file(basis, chosen, on_disk)
    claim = _Claims(basis)
    outcomes = {stem: claim(stem, file, listed.get(file)) for stem, file in chosen.items()}
    weighted = {run.row for run in outcomes.values() if isinstance(run, Run) and run.probability is not None}
    claimed = {}
    for stem, outcome in outcomes.items():
        file = chosen[stem]
        # With no file on disk the store stands in for them all. Otherwise a run that has gone was removed.
        removed = bool(on_disk) and file not in on_disk and file not in listed
        if isinstance(outcome, Run):
            if not (removed and outcome.row in weighted):
                claimed[stem] = outcome
        elif not removed and not (file in listed and listed[file].exclude):
            message = f"{file} is in no result, because {outcome}."
            findings.append(Finding("warning", "unclaimed", message, stem.rpartition("/")[2]))
    findings += _twins(claimed, on_disk, basis.res_ext)
    names = {stem: stem.rpartition("/")[2] for stem in claimed}
    counts = Counter(names.values())
    runs = [run._replace(id=stem if counts[names[stem]] > 1 else names[stem]) for stem, run in claimed.items()]
    return Matching(sorted(runs, key=lambda run: run.row), findings)
