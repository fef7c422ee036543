"""A project's what-ifs and edits, as the choices of a user who starts from its workbook."""

from collections import defaultdict
from typing import Any

from loadlens.core import Project
from loadlens.core.campaign.arguments import instance
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.dashboard.state.selection import Edits, Selection


def _edits(evaluation: Evaluation) -> Edits:
    edits = evaluation.edits
    found: dict[str, dict[str, Any]] = defaultdict(dict, dlcs=dict.fromkeys(sorted(edits.excluded_dlcs), False))
    for kind in ("runs", "share", "psf", "m", "neq", "lult", "sensors", "units"):
        found[kind] = dict(getattr(edits, kind))
    for detail, changes in edits.details.items():
        for kind, value in changes.items():
            found[kind][detail] = value.name if kind == "curve" else value
    if table := edits.scatter:
        is_sheet = evaluation.basis.scatter_sheets.get(table.name) == table
        found["scatter"] = {table.name: "" if is_sheet else "\n".join(map("\t".join, table.rows()))}
    return {kind: values for kind, values in found.items() if values}


def as_choices(project: Project) -> tuple[Project, Selection]:
    """The workbook's own project, and the selection that makes this one of it."""
    evaluation = instance("project", project, Project, "a Project")._evaluation
    own = Project._of(evaluation.without_added or evaluation.campaign)
    changed: dict[str, Any] = {name: value for name, value in project.settings.items() if value != own.settings[name]}
    changed.pop("weibull", None)
    if evaluation.wind and "site" not in changed:  # Even the workbook's own Weibull then replaces its tables.
        changed["a"], changed["k"] = project.settings["weibull"]  # type: ignore[misc]
    return own, Selection(workbook=evaluation.basis.path.name, edits=_edits(evaluation), **changed)
