"""Saying, at the head of a page, that the runs behind its numbers are incomplete."""

from loadlens.core.results.completeness import Analysis
from loadlens.dashboard.content import Card
from loadlens.dashboard.view import View


def state_cautions(view: View, card: Card, analysis: Analysis | None = None) -> None:
    """Of the runs of one analysis, or of all: missing cases, runs with errors, and files that have gone."""
    for caution in view.windless.cautions(analysis):
        card.say("warning", caution)
