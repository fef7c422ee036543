"""What a result says of itself where it cannot follow the conditions."""

import pandas as pd

from loadlens.core.campaign.evaluation import Evaluation

#: Each such message starts with this.
NOT_FOLLOWED = "This does not follow the conditions"


def unfollowed(evaluation: Evaluation, analysis: str | None) -> list[str]:
    """For a result that is summed over the runs themselves."""
    if not evaluation.basis.conditions:
        return []
    counts = ("fatigue", "ultimate") if analysis is None else (analysis,)
    dlcs = [case.id for case in evaluation.basis.cases if case.surface and any(getattr(case, a) for a in counts)]
    if dlcs:
        mixed = "whatever their turbulence, shear or density"
        return [f"{NOT_FOLLOWED}: it takes the runs of DLC {', '.join(dlcs)} as they are, {mixed}."]
    return [f"{NOT_FOLLOWED} that are set: it takes the runs as they are."] if evaluation.conditions else []


def unfollowed_in(frame: pd.DataFrame) -> list[str]:
    """That message, from among a frame's cautions, where it comes last."""
    caution = frame["caution"].iloc[0] if "caution" in frame and len(frame) else ""
    _, found, rest = caution.partition(NOT_FOLLOWED) if isinstance(caution, str) else ("", "", "")
    return [found + rest] if found else []
