"""Edits as plain data: making one, reading a list of them, and writing one as Python."""

import hashlib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from loadlens.core.model.errors import InputError
from loadlens.core.workbench import arguments, channel_edits, sample_edits
from loadlens.core.workbench.sheet import Sheet

#: What one replay may ask for, the histories of joined recordings included.
MAX_STEPS = 200
MAX_NEW_SAMPLES = 100_000_000

#: Each has the name and the arguments of a method of `Recording`. The one other step is `join`.
EDITS: dict[str, Callable[..., Sheet]] = {
    edit.__name__: edit
    for edit in (
        channel_edits.derive,
        channel_edits.calculate,
        channel_edits.normalise,
        channel_edits.rename,
        channel_edits.copy,
        channel_edits.delete,
        channel_edits.group,
        channel_edits.low_pass,
        channel_edits.high_pass,
        channel_edits.remove_band,
        channel_edits.moving_average,
        channel_edits.despike,
        sample_edits.keep,
        sample_edits.drop,
        sample_edits.resample,
    )
}


def _successor(sheet: Sheet, *edit: object) -> Sheet:
    return replace(sheet, token=hashlib.sha256(repr((sheet.token, edit)).encode()).hexdigest())


def apply(sheet: Sheet, method: str, given: Mapping[str, Any]) -> tuple[Sheet, dict[str, Any]]:
    """The edited sheet, and the arguments as the history keeps them: plain values, with channels by key."""
    args = {name: arguments.plain(value) for name, value in given.items()}
    for name, value in args.items():
        if name == "channels":
            args[name] = [column.key for column in sheet.chosen(arguments.several(value))]
        elif name == "channel" and value is not None:
            args[name] = sheet.column(value).key
        elif not isinstance(value, str | int | float | None) or (
            isinstance(value, int) and abs(value) > arguments.LARGEST
        ):
            raise arguments.wrong(name, value, "a single number or text")
    kept = {name: value for name, value in args.items() if value is not None}
    return EDITS[method](_successor(sheet, method, sorted(kept.items())), **args), kept


def join(sheet: Sheet, other: Sheet) -> Sheet:
    return sample_edits.join(_successor(sheet, "join", other.token), other)


def read_step(step: object) -> tuple[str, dict[str, Any]]:
    """A step's method and arguments, if it has the shape of one. The edit itself checks their values."""
    if not isinstance(step, dict) or set(step) != {"method", "args"} or not isinstance(step["args"], dict):
        raise arguments.wrong("it", step, 'like {"method": "delete", "args": {"channels": ["Wind"]}}')
    method = arguments.choice("the method", step["method"], [*EDITS, "join"])
    if method == "join":
        needed = {"other": True, "history": False}
    else:
        _, *parameters = inspect.signature(EDITS[method]).parameters.values()
        needed = {parameter.name: parameter.default is parameter.empty for parameter in parameters}
    for name in step["args"]:
        arguments.choice(f"an argument of {method}", name, needed)
    if lacking := [name for name in needed if needed[name] and name not in step["args"]]:
        raise InputError(f"{method} lacks its argument '{lacking[0]}'. Give it.")
    return method, step["args"]


class Allowance:
    """What is left of one replay's limits."""

    def __init__(self) -> None:
        self._steps, self._samples = MAX_STEPS, MAX_NEW_SAMPLES

    def take_steps(self, steps: object) -> list[object]:
        if not isinstance(steps, list | tuple):
            raise arguments.wrong("the history", steps, "a list of steps")
        self._steps -= len(steps)
        if self._steps < 0:
            raise InputError(f"the history has more than {MAX_STEPS} steps. Save the recording, and edit that file.")
        return list(steps)

    def take_samples(self, before: Sheet, after: Sheet) -> None:
        self._samples -= 0 if after.time is before.time else len(after.time)
        if self._samples < 0:
            raise InputError(
                f"the history makes more than {MAX_NEW_SAMPLES:,} samples in all. "
                "Save the recording, and edit that file."
            )


def as_call(method: str, args: Mapping[str, Any]) -> str:
    return f"{method}({', '.join(f'{name}={value!r}' for name, value in args.items())})"
