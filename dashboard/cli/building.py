"""The command that brings a store up to date."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from loadlens.core import InputError
from loadlens.dashboard.cli.output import say, say_findings, show
from loadlens.dashboard.cli.shared import Run, on_workbook

if TYPE_CHECKING:
    from pandas import DataFrame

    from loadlens.core import Project

#: A prune names this many of its runs.
NAMED_FILES = 50
#: The options that leave a build a plain one.
_PLAIN = ("workbook", "format", "store", "jobs", "scheduler")
_OF_FINDINGS = ["severity", "kind", "message"]


def _unless_unchanged(run: Run, given: dict[str, Any]) -> None:
    """A plain build with nothing new says what the last one said, and does not open the store."""
    import pandas as pd

    from loadlens.core.store.receipt import Receipt
    from loadlens.core.workbook import read_workbook

    if any(value is not None and value is not False for name, value in given.items() if name not in _PLAIN):
        return run(given, None)
    receipt = Receipt(given["workbook"], read_workbook(given["workbook"]).results, given["store"])
    if said := receipt.find():
        say_findings(pd.DataFrame(said["findings"], columns=_OF_FINDINGS))
        return show(pd.DataFrame([said["summary"]]), given["format"])

    def keep(frame: "DataFrame") -> None:
        [summary] = frame.assign(read=0).to_dict("records")
        if not summary["unreadable"]:  # Such a run is tried again by every build.
            receipt.keep({"summary": summary, "findings": frame.attrs["findings"]})

    return run(given, keep)


@on_workbook("build", findings=False, around=_unless_unchanged)
def build(
    project: "Project",
    prune: Annotated[bool, typer.Option("--prune", help="Take out the runs whose files have gone.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Prune even where a whole folder has gone.")] = False,
    undo_prune: Annotated[bool, typer.Option("--undo-prune", help="Put back the latest prune's runs.")] = False,
) -> "DataFrame":
    """Read new and changed runs into the store."""
    if prune and undo_prune:
        raise InputError("--prune and --undo-prune undo each other. Give one of them.")
    if force and not prune:
        raise InputError("--force belongs to --prune. Give both, or neither.")
    before = project.store_summary()
    if prune:
        gone = project.gone_files()
        project = project.prune(force=force)
        for file in gone[:NAMED_FILES]:
            say(f"pruned: {file}")
        if gone:
            say(f"{len(gone)} run(s) are pruned. `loadlens build --undo-prune` puts them back.")
    elif undo_prune:
        project = project.undo_prune()
    say_findings(findings := project.check(quick=True))
    after = project.store_summary()
    frame = after.assign(read=before["read"], pruned=before["runs"] - after["runs"])
    frame.attrs["findings"] = findings[_OF_FINDINGS].to_numpy().tolist()
    return frame
