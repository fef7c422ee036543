"""The runs that a first workbook is drafted for, and a word on every other file of their folder."""

import os
from collections import Counter
from pathlib import Path

from loadlens.core.campaign.run_files import by_ending, left_out, one_file_a_run, stem_of, turbine_endings
from loadlens.core.formats import table_headings
from loadlens.core.formats.names import DELIMITED
from loadlens.core.formats.text.delimited import NO_TIME
from loadlens.core.model.errors import InputError
from loadlens.core.store.listing import SEGMENT_SUFFIX, Listing
from loadlens.core.workbook.naming import parse_run


def first_runs(listing: Listing) -> tuple[list[str], str, list[str]]:
    """The runs' files, the `res_ext` that chooses them, if any, and a sentence on each kind of file left out."""
    on_disk, notes = listing.members, []
    chosen = one_file_a_run(on_disk, on_disk)
    res_ext = _farm_ending(on_disk, chosen)
    if res_ext:
        chosen = one_file_a_run(on_disk, on_disk, res_ext.lower())
        notes.append(
            f"The runs are of a farm, and the variable res_ext chooses one turbine: {res_ext}. For another, copy the "
            "workbook and change res_ext."
        )
    notes += [finding.message for finding in left_out(on_disk, chosen, res_ext)]
    if twins := [file for file in on_disk if chosen.get(stem_of(file), file) != file]:
        notes.append(f"These files repeat a run in another format, and are not read: {by_ending(twins)}.")
    if tables := _other_tables(listing, list(chosen.values())):
        notes.append(f"These tables are no time series, and are not taken for runs: {', '.join(sorted(tables))}.")
    if others := _other_files(listing):
        notes.append(f"These files are not taken for results: {by_ending(others)}.")
    return [file for file in chosen.values() if file not in tables], res_ext, notes


def _farm_ending(on_disk: dict[str, tuple[str, ...]], chosen: dict[str, str]) -> str:
    """The ending of the first turbine's files, if most runs are of a farm."""
    turbines = turbine_endings(on_disk)
    not_turbines = set(chosen.values()).difference(*turbines.values())
    return next((ending for ending, files in turbines.items() if 2 * len(files) > len(not_turbines)), "")


def _other_tables(listing: Listing, files: list[str]) -> set[str]:
    """Case matrices and the like: text with other headings than most runs have, and no time that runs.

    A file that is named as a run stays one, so that a build reports it.
    """
    headings = {file: table_headings(listing.root / file) for file in files if file.lower().endswith(DELIMITED)}
    counts = Counter(found for found in headings.values() if found)
    most = max([len(files) - len(headings), *counts.values()])
    rare = [file for file, found in headings.items() if counts[found] < most or counts[found] == 1 < len(files)]
    return {file for file in rare if not _is_named_as_run(file) and not _has_time(listing, file)}


def _is_named_as_run(file: str) -> bool:
    named = parse_run(stem_of(file), "")
    return named is not None and "wsp" in named[1]


def _has_time(listing: Listing, file: str) -> bool:
    try:
        return not any(NO_TIME in warning for warning in listing.open(file).warnings)
    except InputError:
        return False


def _other_files(listing: Listing) -> list[str]:
    """Files that are part of no run, but for hidden ones and a store's."""
    of_runs = {
        (listing.path(file).rpartition("/")[0], name) for file, names in listing.members.items() for name in names
    }
    others = []
    for path, folders, names in os.walk(listing.root):
        folders[:] = [name for name in folders if not name.startswith(".")]
        folder = "/".join(Path(path).relative_to(listing.root).parts)
        for name in names:
            if (folder, name) not in of_runs and not name.startswith((".", "~$")) and SEGMENT_SUFFIX not in name:
                others.append(f"{folder}/{name}".lstrip("/"))
    return others
