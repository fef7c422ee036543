"""What is wrong with a detail or a bearing, beyond what its row alone shows."""

from collections.abc import Iterator
from contextlib import suppress

from loadlens.core.campaign.campaign import NotStoredError
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.components import Detail
from loadlens.core.model.errors import Finding
from loadlens.core.results.components.run_damage import beyond_strength
from loadlens.core.results.components.sums import row_problem, unstated_frame


def part_findings(evaluation: Evaluation) -> Iterator[Finding]:
    basis = evaluation.basis
    for part in (part for part in basis.parts if not part.problem):
        kind = "details" if isinstance(part, Detail) else "bearings"
        if problem := row_problem(evaluation, part):
            yield Finding("error", kind, problem)
            continue
        if channel := unstated_frame(evaluation, part):
            message = (
                f"{part.name} has no Frame, but by its name {channel} turns with the rotor or the nacelle. So its "
                "damage is not spread by a site's sectors. Under Frame, write rotor, nacelle or ground."
            )
            yield Finding("warning", "frame", message)
        with suppress(NotStoredError):  # Then there is no life to be misled by.
            if isinstance(part, Detail) and (problem := beyond_strength(evaluation, part)):
                yield Finding("error", kind, problem)
