"""The load report: the pages' cards, described once and written in four formats."""

# The Report page is among the pages that a report is made of, so they are imported first.
import loadlens.dashboard.pages  # noqa: F401
