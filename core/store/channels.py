"""Finding a sensor's channels in a run, and reading its signals."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from loadlens.core.analysis.signals import make_signal
from loadlens.core.formats.text.headings import plain_name
from loadlens.core.model import advice
from loadlens.core.model.arrays import Floats
from loadlens.core.model.errors import suggestion
from loadlens.core.model.series import Channel, TimeSeries
from loadlens.core.model.signal import Ref, Signal, refs


def _fold(name: str) -> str:
    return plain_name(unicodedata.normalize("NFC", name)).casefold()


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

    def unit(self, signal: Signal) -> str:
        """A plain channel's unit, or the unit of both arguments of a magnitude. Other arithmetic has none."""
        formula = signal.formula
        units = {channel.unit for channel in self.used(signal)}
        keeps_unit = isinstance(formula, Ref) or (
            not isinstance(formula, float | int)
            and formula.function in ("hypot", "abs", "neg", "+", "-", "min", "max")
            and all(isinstance(arg, Ref) for arg in formula.args)
        )
        return units.pop() if keeps_unit and len(units) == 1 else ""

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
        return None


class SignalReader:
    """Reads some signals from any run of one layout, decoding each channel once."""

    def __init__(self, layout: Layout, signals: Sequence[Signal]) -> None:
        self._signals = signals
        self._plain = all(isinstance(signal.formula, Ref) and not signal.prepare for signal in signals)
        wanted = [ref for signal in signals for ref in refs(signal.formula)]
        self._refs = wanted if self._plain else list(dict.fromkeys(wanted))
        self._positions = [layout.position(ref) for ref in self._refs]

    def __call__(self, series: TimeSeries, kept: slice) -> Floats:
        """A row for each signal. The window is cut first, so a start-up transient prepares nothing."""
        rows = series.read(self._positions)[:, kept]
        if self._plain:
            return np.ascontiguousarray(rows)
        channels = dict(zip(self._refs, rows, strict=True))
        return np.array([make_signal(signal, channels, rows.shape[1]) for signal in self._signals])
