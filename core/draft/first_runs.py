"""The runs that a first workbook is drafted for, and a word on every other file of their folder."""

import os
import re
from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from loadlens.core.campaign.run_files import by_ending, general_files, left_out, stem_of
from loadlens.core.formats import table_headings
from loadlens.core.formats.module_names import FARM
from loadlens.core.formats.names import DELIMITED
from loadlens.core.formats.text.delimited import NO_TIME
from loadlens.core.model.errors import InputError
from loadlens.core.store.listing import Listing, is_of_store
from loadlens.core.workbook.naming import parse_runs

#: Of tables that are named alike but for their digits, so many are looked into.
_SAMPLE = 20
BESIDE_RUNS = "These files stand beside runs in another format, and are not taken for runs"


class LeftOut(NamedTuple):
    """Files that count in no result. `why` is a sentence without its full stop."""

    why: str
    files: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.why}: {by_ending(self.files)}."


def first_runs(listing: Listing, chosen: dict[str, str], known: Collection[str]) -> tuple[list[str], list[LeftOut]]:
    """Those of the `chosen` files that are runs, and the other result files. The `known` ones are in a case matrix."""
    on_disk, files = listing.members, list(chosen.values())
    unused = on_disk.keys() - set(files)
    twins = [file for file in unused if stem_of(file) in chosen and not file.endswith(FARM)]
    unsure = [file for file in files if file not in known]
    named = parse_runs(list(map(stem_of, unsure)), "")
    dlcs = dict(zip(unsure, named["dlc"], strict=True))
    unnamed = [file for file, wsp in zip(unsure, named.get("wsp") or [None] * len(unsure), strict=True) if wsp is None]
    tables = _other_tables(listing, files, unnamed)
    files = [file for file in files if file not in tables]
    general = general_files(files)
    # Beside more runs in a solver's format, such files are inputs and notes, unless they make up a DLC of their own.
    taken = {None, *(dlcs.get(file) for file in files if file not in general)} if 2 * len(general) <= len(files) else ()
    bystanders = {file for file in general if file not in known and dlcs[file] in taken}
    kinds = {
        "These files repeat a run in another format, and are not read": twins,
        "These tables are no time series, and are not taken for runs": tables,
        BESIDE_RUNS: bystanders,
    }
    if left_out(on_disk, chosen, ""):
        members = {(file.rpartition("/")[0], name) for file in chosen.values() for name in on_disk[file]}
        loose = [file for file in unused - set(twins) if file.rpartition("/")[::2] not in members]
        kinds["These outputs of modules add no channels to a run"] = [file for file in loose if not file.endswith(FARM)]
    found = [LeftOut(why, tuple(sorted(group))) for why, group in kinds.items() if group]
    return [file for file in files if file not in bystanders], found


def name_family(file: str) -> str:
    """The same for files that are named alike but for their digits."""
    return re.sub(r"\d+", "0", file)


def _other_tables(listing: Listing, files: list[str], unnamed: list[str]) -> set[str]:
    """Lists of cases, inputs and the like: text with other headings than most runs have, and no time that runs.

    A file that is named as a run is not among the `unnamed`, and stays a run, so that a build reports it.
    """
    families: dict[str, list[str]] = {}
    for file in unnamed:
        if file.lower().endswith((*DELIMITED, ".dat")):
            families.setdefault(name_family(file), []).append(file)
    headings: dict[str, tuple[str, ...]] = {}
    for family in families.values():
        headings |= {file: _headings(listing, file) for file in family[:_SAMPLE]}
        usual = Counter(map(headings.__getitem__, family[:_SAMPLE])).most_common(1)[0][0]
        headings |= dict.fromkeys(family[_SAMPLE:], usual)
    counts = Counter(found for found in headings.values() if found)
    most = max([len(files) - len(headings), *counts.values()])
    rare = [file for file, found in headings.items() if counts[found] < most or counts[found] == 1 < len(files)]
    timed: dict[object, bool] = {}
    for file in rare:
        key = headings[file] if counts[headings[file]] > _SAMPLE else file
        timed[file] = timed[key] = timed[key] if key in timed else _has_time(listing, file)
    return {file for file in rare if not timed[file]}


def _headings(listing: Listing, file: str) -> tuple[str, ...]:
    return table_headings(listing.readable(file))


def _has_time(listing: Listing, file: str) -> bool:
    try:
        return not any(NO_TIME in warning for warning in listing.open(file).warnings)
    except InputError:
        return False


def other_files(listing: Listing) -> list[str]:
    """Files that are part of no run, but for hidden ones and a store's."""
    of_runs: dict[str, set[str]] = {}
    for file, members in listing.members.items():
        of_runs.setdefault(listing.path(file).rpartition("/")[0], set()).update(members)
    others = []
    for path, folders, names in os.walk(listing.root):
        folders[:] = [name for name in folders if not name.startswith(".") and not name.endswith(".scenarios")]
        folder = "/".join(Path(path).relative_to(listing.root).parts)
        for name in set(names).difference(of_runs.get(folder, ())):
            if not name.startswith((".", "~$")) and not is_of_store(name):
                others.append(f"{folder}/{name}".lstrip("/"))
    return sorted(others)
