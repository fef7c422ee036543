"""What is wrong with the runs of a surface, and the runs that lie far off their fits."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.errors import Finding
from loadlens.core.results.checks.defects import listed
from loadlens.core.results.fatigue.damage import stack
from loadlens.core.results.fatigue.dels import requests_for
from loadlens.core.results.surface.inputs import surfaces

#: A run is odd if it is this many of the seeds' deviations off its surface, and this share of its load too.
ODD_DEVIATIONS, ODD_SHARE = 5.0, 0.2


def input_findings(evaluation: Evaluation) -> Iterator[Finding]:
    for surface in surfaces(evaluation):
        if surface.problem:
            yield Finding("error", "surface", surface.problem)
        for run, tag in surface.untagged.items() if len(surface.runs) else ():
            name = evaluation.runs.ids[run]
            message = (
                f"{name} has no {tag}, so it is not in the surface. Give it in the sheet Runs, or exclude the run."
            )
            yield Finding("error", "surface", message, name)
    for detail in (detail for detail in evaluation.basis.details if detail.cutoff and surfaces(evaluation)):
        message = f"{detail.name}'s cut-off does not apply in a DLC with a Surface. That is the safe side."
        yield Finding("warning", "details", message)


def fit_findings(evaluation: Evaluation) -> Iterator[Finding]:
    """From the fits of the fatigue sensors."""
    if not surfaces(evaluation):
        return
    sums = stack(evaluation, requests_for(evaluation.sensors(None, lambda sensor: sensor.fatigue), None))
    names, found = np.repeat(sums.sensors, np.diff(sums.starts)), defaultdict[tuple[int, str], dict[str, float]](dict)
    for fitted in sums.following.fitted if sums.following else ():
        deviations = np.sqrt(fitted.bank.seed_variance(fitted.surface.x[None]))
        for row, (runs, errors, wild) in enumerate(zip(fitted.runs, fitted.errors, fitted.wild, strict=True)):
            odd = abs(errors) > np.maximum(ODD_DEVIATIONS * deviations[row, runs], ODD_SHARE)
            for place in np.flatnonzero(odd | wild):
                kind = "odd" if not wild[place] else "severe" if errors[place] > 0 else "slight"
                found[fitted.surface.runs[runs[place]], kind][names[row]] = float(np.exp(errors[place]))
    outcomes = {
        "severe": "It is left out of the fit, and nothing passes meanwhile. Simulate it again, or exclude it.",
        "slight": "It is left out of the fit, which is the safe side. Look at it.",
        "odd": "It counts in the fit. Look at it before use.",
    }
    for (run, kind), factors in sorted(found.items()):
        name, factor = evaluation.runs.ids[run], max(factors.values(), key=lambda factor: max(factor, 1 / factor))
        message = f"{name} has up to {factor:.3g} times the DEL that the other runs give for it, in {listed(factors)}."
        yield Finding("error" if kind == "severe" else "warning", "outlier", f"{message} {outcomes[kind]}", name)
