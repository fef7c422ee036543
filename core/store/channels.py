"""Finding a sensor's channels in a run, and reading its signals."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from loadlens.core.analysis.expressions import make_signal
from loadlens.core.analysis.units import unit_key
from loadlens.core.formats.text.headings import plain_name
from loadlens.core.model import advice
from loadlens.core.model.arrays import Floats
from loadlens.core.model.errors import InputError, suggestion
from loadlens.core.model.series import Channel, TimeSeries
from loadlens.core.model.signal import OVER_TIME, ROTATIONS, Call, Formula, Ref, Signal, refs

#: Arithmetic whose result has the unit that its arguments share.
_KEEPS_UNIT = ("hypot", "abs", "neg", "+", "-", "min", "max")


def _fold(name: str) -> str:
    return plain_name(unicodedata.normalize("NFC", name)).casefold()


def any_has(layouts: Sequence["Layout"], name: str) -> bool:
    return any(layout.has(name) for layout in layouts)


def fault_in_all(layouts: Sequence["Layout"], signals: Sequence[Signal]) -> str | None:
    """Why no run can give these signals, told of the first layout. None if one can, or there is no layout."""
    if layouts and all(layout.fault(signals) for layout in layouts):
        return f"in the runs, {layouts[0].fault(signals)}"
    return None


class Layout:
    """A run's list of channels.

    A name matches exactly or, failing that, in any letter case and Unicode form, and with tildes for blanks.
    """

    def __init__(self, channels: Sequence[Channel]) -> None:
        self.channels = tuple(channels)
        self._exact: dict[int | str, list[int]] = {}
        self._folded: dict[str, list[int]] = {}
        for position, channel in enumerate(channels):
            self._exact.setdefault(channel.nr, []).append(position)
            self._exact.setdefault(channel.name, []).append(position)
            self._folded.setdefault(_fold(channel.name), []).append(position)

    def _matches(self, ref: Ref) -> list[int]:
        by_name = self._folded.get(_fold(ref.key), []) if isinstance(ref.key, str) else []
        return self._exact.get(ref.key, by_name)

    def position(self, ref: Ref) -> int:
        return self._matches(ref)[0]

    def used(self, signal: Signal) -> tuple[Channel, ...]:
        return tuple(self.channels[self.position(ref)] for ref in refs(signal.formula))

    def has(self, name: str) -> bool:
        return bool(self._matches(Ref(name)))

    def unit(self, signal: Signal) -> str:
        """A plain channel's unit, or that which a function such as a filter is sure to keep. Else none."""
        return self._unit(signal.formula)

    def _unit(self, formula: Formula) -> str:
        if not isinstance(formula, Call):
            return self.channels[self.position(formula)].unit if isinstance(formula, Ref) else ""
        name, args = formula.function, formula.args
        if name in ("derivative", "integral"):
            return ""
        if name in _KEEPS_UNIT:
            # Arithmetic on arithmetic has no unit. A store's circular means rest on that.
            args = () if any(isinstance(arg, Call) and arg.function in _KEEPS_UNIT for arg in args) else args
        elif name == "if":
            args = tuple(arg for arg in args[1:] if any(refs(arg)))
        else:
            args = args[:2] if name in ROTATIONS else args[:1] if name in OVER_TIME else ()
        units = set(map(self._unit, args))
        return units.pop() if len(units) == 1 else ""

    def with_degrees(self, signal: Signal) -> Signal:
        """The signal with each channel in radians that is the angle of a rotation, or a term of it, in degrees."""
        return replace(signal, formula=self._with_degrees(signal.formula, is_angle=False, scaled=False))

    def _with_degrees(self, formula: Formula, is_angle: bool, scaled: bool) -> Formula:
        if isinstance(formula, Ref) and is_angle and unit_key(self._unit(formula)).startswith("rad"):
            if scaled:  # The product may itself be the conversion.
                name = self.channels[self.position(formula)].name
                raise InputError(f"{name} is in radians, and a rotation takes degrees. Write degrees(…) round it.")
            return Call("degrees", (formula,))
        if not isinstance(formula, Call):
            return formula
        name = formula.function
        is_angle = is_angle and name not in ("degrees", "sin", "cos", "tan")
        scaled = is_angle and (scaled or name not in ("+", "-", "neg", *OVER_TIME))
        angle_at = 2 if name in ROTATIONS else None
        args = (self._with_degrees(arg, is_angle or at == angle_at, scaled) for at, arg in enumerate(formula.args))
        return Call(name, tuple(args))

    def fault(self, signals: Sequence[Signal]) -> str | None:
        """Why the signals cannot be made from these channels; None if they can."""
        for ref in (ref for signal in signals for ref in refs(signal.formula)):
            found = self._matches(ref)
            if len(found) > 1:
                numbers = ", ".join(str(self.channels[position].nr) for position in found[:12])
                return f"{len(found)} channels are named '{ref.key}'. Give one of their numbers: {numbers}."
            if found:
                continue
            if isinstance(ref.key, int):
                return f"there is no channel {ref.key}: the last is {max(c.nr for c in self.channels)}."
            close = suggestion(ref.key, (channel.name for channel in self.channels))
            return f"no channel is named '{ref.key}'.{close or ' ' + advice.SEE_CHANNELS}"
        try:
            for signal in (signal for signal in signals if isinstance(signal.formula, Call)):
                self.with_degrees(signal)
        except InputError as error:
            return str(error)
        return None


class SignalReader:
    """Reads some signals from any run of one layout, decoding each channel once."""

    def __init__(self, layout: Layout, signals: Sequence[Signal]) -> None:
        # A channel that is a signal as it is goes straight to its row. Those that only others need fill the rest.
        plain = {row: s.formula for row, s in enumerate(signals) if isinstance(s.formula, Ref) and not s.prepare}
        self._made = {row: layout.with_degrees(signal) for row, signal in enumerate(signals) if row not in plain}
        wanted = dict.fromkeys(ref for signal in signals for ref in refs(signal.formula))
        others, self._count = (ref for ref in wanted if ref not in plain.values()), len(signals)
        self._refs = [plain.get(row) or next(others, next(iter(wanted))) for row in range(self._count) if wanted]
        self._refs += others
        self._positions = [layout.position(ref) for ref in self._refs]
        self._rows = {ref: self._refs.index(ref) for made in self._made.values() for ref in refs(made.formula)}

    def __call__(self, series: TimeSeries, kept: slice) -> Floats:
        """A row for each signal. The window is cut first, so a start-up transient prepares nothing."""
        rows, time = series.read(self._positions)[:, kept], series.time[kept]
        channels, made = (
            {ref: rows[row] for ref, row in self._rows.items()},
            np.full((len(self._made), len(time)), np.nan),
        )
        for out, signal in zip(made, self._made.values(), strict=True):
            try:
                out[:] = make_signal(signal, channels, time)
            except InputError as error:  # The run's other sensors still count.
                series.late_warnings.append(str(error))
        if len(made) == self._count:
            return made
        rows = np.require(rows[: self._count], requirements=("C", "W"))
        rows[list(self._made)] = made
        return rows
