"""All that a folder tells of its runs. Making a survey reads files; the drafts that are made from it seldom do."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from loadlens.core.campaign.run_files import one_file_a_run, stem_of
from loadlens.core.draft import input_files
from loadlens.core.draft.case_matrix import is_matrix
from loadlens.core.draft.first_runs import LeftOut, first_runs, other_files
from loadlens.core.draft.glimpses import Glimpses
from loadlens.core.draft.guess_names import read_names
from loadlens.core.draft.matrix_runs import read_matrices
from loadlens.core.draft.told import INPUTS, MATRIX, NAME, Told
from loadlens.core.model.errors import InputError
from loadlens.core.model.pace import paced
from loadlens.core.store.build import Progress
from loadlens.core.store.listing import Listing, list_results

#: Faults of one kind that are told one by one.
MOST_FAULTS = 5


@dataclass(frozen=True, eq=False)
class Survey:
    """`files` are the runs' paths below the folder, and `told` has what each source says of them.

    `missing` are runs that a case matrix names and the folder lacks. `pattern` reads most names, where the default
    naming does not. `faults` tell of records that could not be used.
    """

    listing: Listing
    files: list[str]
    #: The files that a workbook would see as runs, among them those that are taken for none here.
    chosen: frozenset[str]
    told: Mapping[str, Mapping[str, Told]]
    missing: Mapping[str, Told]
    pattern: str
    left_out: list[LeftOut]
    faults: list[str]
    glimpses: Glimpses

    def has(self, file: str, tag: str) -> bool:
        """Whether the records or the name give this tag of a run."""
        return any(tag in told[file].tags for told in self.told.values() if file in told)


def survey_folder(
    folder: Path, guard: Callable[[Path], object] | None = None, progress: Progress | None = None
) -> Survey:
    """`guard` raises for a file that may not be read. Only runs whose wind nothing else tells are all opened."""
    listing = list_results(folder)
    listing.guard, check = guard, guard or str
    others = other_files(listing)
    matrix_files = list(filter(is_matrix, others))
    chosen = one_file_a_run(listing.members, listing.members)
    if not chosen:
        state = "holds no result files" if folder.is_dir() else "is not a folder"
        raise InputError(f"{folder} {state}. Give the folder that holds the simulations' results.")

    def path_of(file: str) -> Path:
        check(folder / file)
        return folder / file

    matrices = read_matrices(matrix_files, chosen, path_of)
    files, left_out = first_runs(listing, chosen, matrices.told)
    if not files:
        raise InputError(f"{folder} holds no time series. {left_out[0]} Give the folder that holds the results.")
    inputs = input_files.InputFiles(folder, (f for f in others if f.lower().endswith(input_files.SUFFIXES)), check)
    from_inputs = {}
    for file in paced(files, 20):
        is_told = file in matrices.told and matrices.told[file].tags.keys() >= {"dlc", "wsp"}
        if not is_told and (told := inputs.told(stem_of(file), file)):
            from_inputs[file] = told
    glimpses = Glimpses(listing)
    names, pattern = read_names(files, folder.resolve().name, glimpses.mean_wind)
    used = {*matrix_files, *(told.place for told in from_inputs.values())}
    if unused := tuple(file for file in others if file not in used):
        left_out.append(LeftOut("These files are not taken for results", unused))
    faults = [
        *(finding.message for finding in listing.findings),
        *_first_few(matrices.faults),
        *_first_few([f"{fault} What it would tell of its run is not known." for fault in inputs.faults]),
    ]
    faults = [fault.replace(f"{folder}{os.sep}", "") for fault in faults]
    told_by = {MATRIX: matrices.told, INPUTS: from_inputs, NAME: names}
    survey = Survey(
        listing, files, frozenset(chosen.values()), told_by, matrices.missing, pattern, left_out, faults, glimpses
    )
    without_wind = [file for file in files if not survey.has(file, "wsp")]
    if without_wind and any(glimpse.wind is not None for glimpse in glimpses.sample(without_wind)):
        glimpses.of_all(without_wind, progress)
    return survey


def _first_few(messages: list[str]) -> list[str]:
    more = len(messages) - MOST_FAULTS
    return (
        messages
        if more <= 0
        else [*messages[: MOST_FAULTS - 1], f"{messages[MOST_FAULTS - 1]} {more:,} more are alike."]
    )
