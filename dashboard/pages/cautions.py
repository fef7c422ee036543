"""Saying, at the head of a page, that the runs behind its numbers are incomplete."""

import pandas as pd

from loadlens.core.results.checks.completeness import Analysis
from loadlens.dashboard.content import Card
from loadlens.dashboard.view import View


def state_cautions(view: View, card: Card, analysis: Analysis | None = None) -> None:
    """Of the runs of one analysis, or of all: missing cases, runs with errors, and files that have gone."""
    for caution in view.windless.cautions(analysis):
        card.say("warning", caution)


def state_sensor_cautions(view: View, card: Card, frame: pd.DataFrame) -> None:
    """What a table of extremes says of its own sensors. The page's head has the rest of its column `caution`."""
    of_runs = " ".join(view.windless.cautions("ultimate"))
    for caution in frame["caution"].dropna().unique() if "caution" in frame else ():
        if own := caution.removesuffix(of_runs).strip():
            card.say("warning", own)
