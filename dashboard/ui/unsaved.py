"""Asking before a user's edits are lost, and offering back what Back or a scenario has set aside."""

from loadlens.dashboard.cards.content import Card, Control
from loadlens.dashboard.state.options import Changes, defaults, leave_workbook
from loadlens.dashboard.state.selection import WHAT_IF, Selection
from loadlens.dashboard.style.text import plural

_SETTINGS = set(WHAT_IF) - {"edits"}
#: The choices that are a user's work, rather than a way to look at it.
_WORK = (*WHAT_IF, "steps")


def _edit_count(selection: Selection) -> str:
    return plural(selection.edit_count, "edit")


def _work_missing(left: Selection, now: Selection) -> Changes:
    """The changes that would bring the work of `left` to `now`. Edits hold only in their own workbook."""
    changes = {name: getattr(left, name) for name in _WORK if getattr(left, name) != getattr(now, name)}
    if all(changes[name] == blank for name, blank in defaults(*changes).items()):
        return {}
    if left.edits and left.workbook != now.workbook:
        return changes | {name: getattr(left, name) for name in ("workbook", *leave_workbook())}
    if left.workbook != now.workbook:
        changes.pop("edits", None)
    if "steps" in changes:
        changes |= {"files": left.files, "traces": left.traces}
    return changes


class Unsaved:
    """One user's open question about their work, if there is one."""

    def __init__(self) -> None:
        self._switch: Changes | None = None
        self._agreed = False
        self._left: Selection | None = None

    def allows(self, now: Selection, changes: Changes) -> bool:
        """Whether these changes may be made at once. If they would discard edits, the user is asked first."""
        agreed, self._agreed = self._agreed, False
        discards = bool(now.edits) and changes.get("workbook", now.workbook) != now.workbook
        self._switch = changes if discards and not agreed else None
        if self._left and not (self._left.edits or self._left.steps) and changes.keys() & _SETTINGS:
            self._left = None  # The user has gone on with another what-if.
        loads_scenario = changes.keys() >= set(WHAT_IF)
        if loads_scenario and now.edits and changes["edits"] != now.edits:
            self._left = now
        return self._switch is None

    def revisit(self, now: Selection, then: Selection) -> None:
        """Note that Back or Forward leads from `now` to `then`."""
        self._switch = None
        if self._left is None or not _work_missing(self._left, now):
            self._left = now
        if not _work_missing(self._left, then):
            self._left = None

    def ask(self, now: Selection, banner: Card) -> None:
        """Add the question and its answers to the banner."""
        if self._switch:
            other = self._switch["workbook"]
            banner.say(
                "warning",
                f"Opening {other} discards your {_edit_count(now)} to {now.workbook}. "
                "To keep edits, save a scenario, or download the workbook on the Edit page.",
            )
            banner.controls += [Control("button", "Discard and open", self._agree), Control("button", "Stay", _nothing)]
        elif self._left and (missing := _work_missing(self._left, now)):
            parts = ["what-if"] if missing.keys() & _SETTINGS else []
            if "edits" in missing:
                parts.append(f"{_edit_count(self._left)} to {self._left.workbook}")
            if "steps" in missing:
                parts.append("edits in the workbench")
            banner.say("warning", f"Set aside: the {' and '.join(parts)} that you had just now.")
            banner.controls += [
                Control("button", "Restore", lambda _: self._forget(missing)),
                Control("button", "Dismiss", lambda _: self._forget({})),
            ]

    def _agree(self, _: None) -> Changes:
        self._agreed = True
        return self._switch or {}

    def _forget(self, changes: Changes) -> Changes:
        self._left = None
        return changes


def _nothing(_: None) -> Changes:
    return {}
