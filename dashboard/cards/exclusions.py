"""Excluding a run, and saying what that loses."""

from loadlens.core.results.checks.defects import listed
from loadlens.dashboard.cards.content import Card
from loadlens.dashboard.state.selection import Update, edit_to
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import exact, figure


def _in_workbook(view: View, run: str) -> bool:
    """Whether the workbook itself includes the run."""
    return bool(view.design.original.runs["status"][run] != "excluded")


def include_run(view: View, run: str, on: bool) -> Update:
    return edit_to("runs", run, on, _in_workbook(view, run))


def state_losses(view: View, card: Card, dlc: str | None = None) -> None:
    """Say where the user's exclusions leave a case with no run, in one DLC or in all, and what goes with it."""
    excluded = [run for run, included in view.edits.get("runs", {}).items() if not included]
    if not excluded:
        return
    now = view.project.wind_bins()
    before = view.project.edit(runs={run: _in_workbook(view, run) for run in excluded}).wind_bins()
    # A run with a probability of its own takes its hours along. The hours of events also follow their runs' length.
    timed = now["dlc"].map(lambda name: view.design.dlcs[name]["share"] >= 0)
    emptied = (now["missing"] > before["missing"]) | (timed & (now["hours"] < (1 - 1e-9) * before["hours"]))
    for name, bins in now[emptied].groupby("dlc", sort=False):
        if dlc not in (None, name):
            continue
        load, losses = view.design.dlcs[str(name)]["load"], []
        if "F" in load:
            hours_before, hours_now = (frame.loc[frame["dlc"] == name, "hours"].sum() for frame in (before, now))
            losses.append(f"It falls from {figure(hours_before)} to {figure(hours_now)} h. Lost hours do no damage.")
        if "U" in load:
            losses.append("Its extremes there are unknown.")
        speeds = listed([exact(speed) for speed in bins["wsp"]])
        card.say("warning", " ".join([f"DLC {name} has a case at {speeds} m/s with no run left.", *losses]))
