"""Which run each row of a case matrix is about."""

import posixpath
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from loadlens.core.campaign.run_files import stem_of
from loadlens.core.draft.case_matrix import Matrix, read_matrix
from loadlens.core.draft.told import Told
from loadlens.core.model.errors import InputError
from loadlens.core.results.checks.defects import listed


@dataclass
class Matrices:
    """What the matrices say: of the runs by file, and of those that are `missing`, by the path that they would have.

    `faults` are messages on what could not be used.
    """

    told: dict[str, Told] = field(default_factory=dict)
    missing: dict[str, Told] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)


def read_matrices(files: Sequence[str], runs: Mapping[str, str], path_of: Callable[[str], Path]) -> Matrices:
    """`runs` has each run's file by its stem. One matrix is often there as text and as YAML, and is then read once."""
    found, done = Matrices(), set()
    failures: dict[str, str] = {}
    # The combined matrix tells most. As text it is quickest to read, but only the other layout's YAML has the names.
    for file in sorted(
        files, key=lambda f: ("combined" not in f.lower(), f.lower().endswith(".txt") != ("combined" in f.lower()), f)
    ):
        stem = posixpath.splitext(file)[0]
        if stem in done:
            continue
        try:
            matrix = read_matrix(path_of(file), file)
        except InputError as error:
            failures.setdefault(stem, f"{error} That case matrix is not used.")
            continue
        done.add(stem)
        _apply(matrix, runs, found)
    found.faults += [message for stem, message in failures.items() if stem not in done]
    return found


def _name(stem: str) -> str:
    return stem.rpartition("/")[2].casefold()


def _apply(matrix: Matrix, runs: Mapping[str, str], found: Matrices) -> None:
    """A matrix is about the runs in its own folder and below. If there are none, it is about any."""
    folder = posixpath.dirname(matrix.file)
    near = [stem for stem in runs if stem.startswith(f"{folder}/")] if folder else []
    near, prefix = near or list(runs), f"{matrix.label}_" if matrix.label else ""
    by_name: dict[str, list[str]] = {}
    for stem in near:
        by_name.setdefault(_name(stem), []).append(stem)
    if any(case.name for case in matrix.cases):
        names = [stem_of(case.name.replace("\\", "/")).rpartition("/")[2] for case in matrix.cases]
        with_prefix = [prefix + name for name in names]
        names = max(with_prefix, names, key=lambda names: sum(name.casefold() in by_name for name in names))
    else:
        names = _by_index(matrix, near, prefix)
    fitting = [by_name.get(name.casefold(), []) for name in names]
    if not any(fitting):
        if not any(_name(path).endswith(name.casefold()) for path in found.missing for name in names[:1]):
            shown = listed(names, 2) or "no case"
            message = f"{matrix.file} names {shown}, but the runs are named like {near[0]}."
            found.faults.append(f"{message} None fits, so it is not used.")
        return
    place = posixpath.dirname(next(filter(None, fitting))[0])
    known_missing = {_name(path) for path, told in found.missing.items() if posixpath.dirname(told.place) == folder}
    for case, name, stems in zip(matrix.cases, names, fitting, strict=True):
        if len(stems) > 1:
            found.faults.append(
                f"{matrix.file} names {name}, which fits both {stems[0]} and {stems[1]}. It is used for neither."
            )
        elif not stems:
            if name.casefold() not in known_missing:
                found.missing[posixpath.join(place, name)] = case.told
        else:
            first = found.told.setdefault(runs[stems[0]], case.told)
            for tag in ("dlc", "wsp") if first is not case.told else ():
                ours, theirs = first.tags.get(tag), case.told.tags.get(tag)
                if None not in (ours, theirs) and ours != theirs:
                    found.faults.append(
                        f"{first.place} gives {name} the {tag} {ours}, and {matrix.file} gives it {theirs}. "
                        "The first is used."
                    )


def _by_index(matrix: Matrix, stems: Sequence[str], prefix: str) -> list[str]:
    """The names of a matrix that has only Case_ID. WEIS ends each name in that number, with zeros before it."""
    names = [stem.rpartition("/")[2] for stem in stems]
    names = [name for name in names if name.casefold().startswith(prefix.casefold())] or [
        name for name in names if not re.search("(?i)dlc", name)
    ]
    parts = [match for name in names if (match := re.fullmatch(r"(.*?)(\d+)", name))]
    bases = {match[1] for match in parts}
    if len(bases) != 1:  # Then a number does not tell which run is meant.
        return [f"Case_ID {case.index}" for case in matrix.cases]
    known, width = {int(match[2]): match[0] for match in parts}, min(len(match[2]) for match in parts)
    return [known.get(case.index or 0, f"{parts[0][1]}{case.index or 0:0{width}}") for case in matrix.cases]
