"""Measured records, which belong to the wind bin that their own mean wind lies in."""

from fnmatch import fnmatchcase

import numpy as np

from loadlens.core.model.arrays import Floats, Ints, Objects
from loadlens.core.model.basis import ANY_RECORD, DesignBasis, LoadCase


def claim_records(basis: DesignBasis, files: list[str], dlcs: Objects) -> None:
    """Give each measured DLC the files that fit its pattern. One without a pattern takes those that name no DLC."""
    for case in sorted((case for case in basis.cases if case.measured), key=lambda case: case.measured == ANY_RECORD):
        pattern = case.measured.casefold().replace("[", "[[]")
        for run, file in enumerate(map(str.casefold, files)):
            if case.measured == ANY_RECORD:
                dlcs[run] = dlcs[run] or case.id
            elif fnmatchcase(file, pattern) or fnmatchcase(file, f"{pattern}/*"):
                dlcs[run] = case.id


def bin_of(edges: Floats, winds: Floats) -> Ints:
    """The first of these bins that each wind lies in, or −1. A bin has its lower edge, and not its upper."""
    inside = (winds[:, None] >= edges[:, 0]) & (winds[:, None] < edges[:, 1])
    return np.where(inside.any(axis=1), inside.argmax(axis=1), -1)


def binned_speeds(case: LoadCase, mean_winds: Floats) -> Objects:
    """The speed of each record's bin, or None."""
    return np.array([*case.tag("wsp").values, None], dtype=object)[bin_of(np.array(case.wind_bins), mean_winds)]
