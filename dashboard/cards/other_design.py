"""The design that the open one is compared with."""

import param

from loadlens.core import InputError, Project
from loadlens.dashboard.cards.content import Empty, Waiting
from loadlens.dashboard.runtime.jobs import Job
from loadlens.dashboard.state.options import OF_WORKBOOK, Options
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import View


class OtherDesign(Options):
    other = param.String(metadata=OF_WORKBOOK, doc="The other design's workbook.")
    align = param.Boolean(False, doc="Whether the other design takes the base's m, Neq and counting.")


def other_workbooks(view: View) -> list[str]:
    return [name for name in view.catalogue.names if name != view.workbook]


def other_name(view: View) -> str:
    """A lone other workbook needs no choosing. Of several, none is built unasked."""
    others = other_workbooks(view)
    return view.other or (others[0] if len(others) == 1 else "")


def other_opening(view: View) -> Job[Project]:
    if not other_name(view) or not view.design.original:  # A reload gives a new design, and so opens the other anew.
        many = "Choose the other design's workbook above."
        raise Empty(many if other_workbooks(view) else "Serve a folder that holds both designs' workbooks.")
    view.catalogue.watch(other_name(view), now=True)
    return view.catalogue.open(other_name(view))


def other_design(view: View) -> Project:
    job = cached(view, other_opening, lasting=True)
    if not job.ends_within(0.3):
        raise Waiting(f"Opening {other_name(view)}.", job)
    if job.result is None:
        raise InputError(job.error)
    return job.result
