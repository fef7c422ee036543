"""The edits that the workbench offers, and the form in which the next one is drafted."""

import json
from typing import Any, NamedTuple

from loadlens.core import InputError, Recording
from loadlens.dashboard.cards.content import Control
from loadlens.dashboard.pages.workbench.files import edited, label, open_names, plotted_keys, read_json, replay
from loadlens.dashboard.state.options import Changes
from loadlens.dashboard.state.selection import Selection, Update
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import BaseView
from loadlens.dashboard.style.text import typed_number


class Field(NamedTuple):
    """An argument of an edit. `kind` is a kind of text, `channel` for any, or the choices."""

    name: str
    label: str
    kind: str | dict[str, str] = "number"
    default: str = ""


class Tool(NamedTuple):
    label: str
    fields: tuple[Field, ...]
    previewed: bool = False


_PLOTTED = Field("channels", "Of", "plotted")
_ONE, _NAME, _UNIT = (
    Field("channel", "Channel", "channel"),
    Field("name", "Name", "text"),
    Field("unit", "Unit", "word"),
)
_RANGE = (Field("channel", "Where", "channel"), Field("low", "From"), Field("high", "To"))
_CUT_OFF = (_PLOTTED, Field("frequency", "At [Hz]", default="0.5"))
_OPERATORS = {"+": "+", "-": "−", "*": "×", "/": "÷", "**": "to the power"}
_STATISTICS = {"": "a number or channel", **{name: f"the {name}" for name in ("min", "mean", "max", "std")}}
_NORMS = {"std": "mean 0, std 1", "range": "0 to 1", "peak": "its peak", "mean": "its mean"}

#: By the name of the `Recording`'s method.
TOOLS = {
    "low_pass": Tool("Low-pass", _CUT_OFF, True),
    "high_pass": Tool("High-pass", _CUT_OFF, True),
    "remove_band": Tool(
        "Remove a frequency band",
        (_PLOTTED, Field("low", "From [Hz]", default="0.5"), Field("high", "To [Hz]", default="0.7")),
        True,
    ),
    "moving_average": Tool("Moving average", (_PLOTTED, Field("n", "Samples each side", default="10")), True),
    "despike": Tool("Despike", (_PLOTTED, Field("sigma", "Beyond [σ]", default="5")), True),
    "keep": Tool("Keep samples", _RANGE, True),
    "drop": Tool("Delete samples", _RANGE, True),
    "resample": Tool("Resample", (Field("step", "Step [s]"),), True),
    "derive": Tool("New channel from an expression", (_NAME, Field("expression", "Expression", "text"), _UNIT)),
    "calculate": Tool(
        "Arithmetic",
        (
            _PLOTTED,
            Field("operator", "Operator", _OPERATORS, "*"),
            Field("statistic", "With", _STATISTICS),
            Field("number", "Number"),
            Field("channel", "Channel", "optional channel"),
            _UNIT,
        ),
    ),
    "normalise": Tool("Normalise", (_PLOTTED, Field("by", "To", _NORMS, "std"))),
    "rename": Tool("Rename", (_ONE, _NAME, _UNIT)),
    "copy": Tool("Copy a channel", (_ONE, _NAME)),
    "delete": Tool("Delete channels", (_PLOTTED,)),
    "group": Tool("Group channels", (_PLOTTED, _NAME)),
    "join": Tool("Join the open files end to end", ()),
}


class Form(NamedTuple):
    """What a draft is read against."""

    tool: str
    plotted: list[str]
    channels: list[str]
    files: tuple[str, ...]

    def text(self, field: Field, draft: str) -> str:
        first = (self.plotted or self.channels)[0] if field.kind == "channel" else field.default
        return str(read_json(draft, dict).get(field.name, first))

    def steps(self, draft: str) -> list[dict[str, Any]]:
        if self.tool == "join":
            if len(self.files) < 2:
                raise InputError("Open the files to join first, in their order.")
            return [{"method": "join", "args": {"other": name}} for name in self.files[1:]]
        args: dict[str, Any] = {}
        for field in TOOLS[self.tool].fields:
            if text := self.text(field, draft).strip():
                number = typed_number(text) if field.kind == "number" else None
                args[field.name] = (
                    text if number is None else int(number) if field.name == "n" and number % 1 == 0 else number
                )
            elif field.kind == "plotted":
                args[field.name] = self.plotted
        return [{"method": self.tool, "args": args}]

    def option(self, field: Field, draft: str) -> Control:
        def apply(text: str) -> Update:
            return lambda selection: {"draft": json.dumps({**read_json(selection.draft, dict), field.name: text})}

        every = {key: key for key in self.channels}
        lists = {
            "plotted": {"": "All plotted", **{key: key for key in self.plotted}},
            "channel": every,
            "optional channel": {"": "None", **every},
        }
        choices = field.kind if isinstance(field.kind, dict) else lists.get(field.kind, {})
        kind: Any = "select" if choices else "text" if field.kind == "text" else "number"
        return Control(kind, field.label, apply, self.text(field, draft), choices)

    def applied(self, made: list[Any]) -> Update:
        """The draft goes after the steps that hold. A new or renamed channel is plotted."""

        def update(selection: Selection) -> Changes:
            steps = self.steps(selection.draft)
            args, traces = steps[0]["args"], list(self.plotted)
            if (self.tool in ("derive", "copy") and "name" in args) or (
                self.tool == "rename" and "name" in args and args["channel"] in traces
            ):
                traces.append(args["name"])
            files = {"files": self.files[:1], "start": None, "end": None} if self.tool == "join" else {}
            plotted = tuple(dict.fromkeys(traces))
            return {"steps": json.dumps([*made, *steps]), "tool": "", "draft": "", "traces": plotted, **files}

        return update


def form_of(view: BaseView) -> Form | None:
    if view.tool not in TOOLS:
        return None
    return Form(view.tool, plotted_keys(view), edited(view).first.channels()["key"].tolist(), open_names(view))


def trial(view: BaseView) -> tuple[dict[tuple[str, str], Recording], InputError | None]:
    """By file and channel, the recordings as the drafted edit would leave them; or why it cannot be made."""
    form = form_of(view)
    if form is None or not TOOLS[form.tool].previewed:
        return {}, None
    try:
        steps = form.steps(view.draft)
        after = replay(view, edited(view).recordings, steps)
        keys = steps[0]["args"].get("channels", form.plotted)
        tried = {
            (label(name), key): recording
            for name, recording in after.items()
            for key in ([keys] if isinstance(keys, str) else keys)
        }
        for (_, key), recording in tried.items():
            recording.values(key)
    except InputError as error:
        return {}, error
    return tried, None


def preview(view: BaseView) -> dict[tuple[str, str], Recording]:
    return cached(view, trial)[0]


def preview_is_drawn(view: BaseView) -> bool:
    """Only the plots over time draw a drafted edit."""
    return view.mode == "time" and not view.across and bool(preview(view))


def as_plotted(view: BaseView) -> dict[str, Recording]:
    """The open recordings as the plots show them: with the drafted edit, while that is drawn."""
    recordings = edited(view).recordings
    if not preview_is_drawn(view):
        return recordings
    previewed = {file: recording for (file, _), recording in preview(view).items()}
    return {name: previewed.get(label(name), recording) for name, recording in recordings.items()}
