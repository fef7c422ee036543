"""Whether a measured DLC has enough records, and where those are that no bin holds."""

from collections.abc import Collection, Iterator

import numpy as np

from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Bools
from loadlens.core.model.errors import Finding
from loadlens.core.results.design_basis import case_counts


def measured_bins(evaluation: Evaluation) -> Bools:
    """Which wind bins are those of a measured DLC."""
    measured = np.array([bool(case.measured) for case in evaluation.basis.cases])
    return measured[evaluation.runs.bin_row] & np.isfinite(evaluation.runs.bin_wsp)


def thin_bins(evaluation: Evaluation) -> Bools:
    """Those of them that have fewer usable records than the workbook's `min_records`."""
    return measured_bins(evaluation) & (case_counts(evaluation)["runs"] < evaluation.basis.min_records)


def thin_message(evaluation: Evaluation, dlcs: Collection[str]) -> str | None:
    """Names the thin bins of these DLCs. A bin with no record at all is a missing case instead."""
    runs, counts = evaluation.runs, case_counts(evaluation)["runs"]
    thin = thin_bins(evaluation) & (counts > 0) & np.isin(runs.bin_dlc, list(dlcs))
    places = [
        f"DLC {dlc} at {', '.join(f'{wsp:g}' for wsp in runs.bin_wsp[thin & (runs.bin_dlc == dlc)])} m/s"
        for dlc in dict.fromkeys(runs.bin_dlc[thin])
    ]
    if not places:
        return None
    return (
        f"These wind bins have fewer than {evaluation.basis.min_records} measured records, so their loads are "
        f"uncertain: {'; '.join(places)}. Add records, widen the bins, or lower the variable min_records."
    )


def record_findings(evaluation: Evaluation) -> Iterator[Finding]:
    cases, runs = [case for case in evaluation.basis.cases if case.measured], evaluation.runs
    if cases and (message := thin_message(evaluation, [case.id for case in cases])):
        yield Finding("warning", "thin", message)
    for case in cases:
        unbinned = (runs.dlc == case.id) & np.isnan(runs.wsp) & evaluation.included & evaluation.campaign.readable
        if unbinned.any():
            low, high = min(case.wind_bins)[0], max(edge for _, edge in case.wind_bins)
            message = (
                f"{unbinned.sum():,} record(s) of DLC {case.id}, such as {runs.ids[unbinned][0]}, have a mean wind in "
                f"none of its bins from {low:g} to {high:g} m/s, or none at all. They do no damage. To count them, add "
                "their speeds to WSP."
            )
            yield Finding("warning", "wind", message)
