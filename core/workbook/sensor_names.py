"""Sensors that an expression uses by name.

A name that the runs have as a channel is that channel, since sensors are often named after theirs. So a workbook
whose expressions name sensors is read a second time, once its runs' channels are known.
"""

from collections.abc import Callable, Mapping

from loadlens.core.model.errors import InputError, suggestion
from loadlens.core.model.signal import Call, Formula, Ref, Signal
from loadlens.core.workbook.formula import quote
from loadlens.core.workbook.signals import parse_expressions

#: How many sensors may be defined by one another in a chain.
MAX_CHAIN = 20

Definition = Callable[[], tuple[Signal, ...]]


def as_formula(signal: Signal) -> Formula:
    """The signal with its preparation written as functions."""
    formula = signal.formula
    for step in signal.prepare:
        formula = Call("*", (0.0, formula)) if step.name == "zero" else Call(step.name, (formula, *step.args))
    return formula


class SensorNames:
    """Parses expressions among the sensors that `definitions` has by name.

    `is_channel` is None until the runs are known. `doubtful` gathers the names whose meaning depends on it, and
    `shadowed` those that are a channel and also a sensor of something else.
    """

    def __init__(self, definitions: Mapping[str, Definition], is_channel: Callable[[str], bool] | None) -> None:
        self._definitions = {_key(name): definition for name, definition in definitions.items()}
        self._names, self._is_channel = list(definitions), is_channel
        self._open: list[str] = []
        self._known: dict[str, tuple[Formula, ...]] = {}
        self.doubtful: set[str] = set()
        self.shadowed: dict[str, set[str]] = {}

    def parse(self, sensor: str, text: str) -> tuple[Formula, ...]:
        """The formulas of this sensor's expression."""
        self._open.append(_key(sensor))
        try:
            return parse_expressions(text, self._formulas)
        except InputError:
            if self._is_channel is not None:
                raise
            return parse_expressions(text)  # The second reading judges the names.
        finally:
            self._open.pop()

    def _formulas(self, name: str, forced: bool) -> tuple[Formula, ...]:
        """What a name stands for. It is `forced` to be a sensor where the cell says `sensor(name)`."""
        key, channel = _key(name), (Ref(name),)
        if not forced and (key not in self._definitions or key == self._open[-1]):
            return channel
        self.doubtful.add(name)
        if key not in self._definitions:
            raise InputError(f"there is no sensor '{name}'.{suggestion(name, self._names) or ' Add it.'}")
        if not forced and self._is_channel and self._is_channel(name):
            self.shadowed.setdefault(self._open[-1], set()).add(name)
            return channel
        if key in self._open or len(self._open) > MAX_CHAIN:
            raise InputError(f"the sensor {name} depends on itself, or on too many in a chain. Use its channels.")
        if key not in self._known:
            self._known[key] = tuple(map(as_formula, self._definitions[key]()))
        if not self._known[key]:
            raise InputError(f"the sensor {name} has no sound channel. Mend its row.")
        return self._known[key]

    def remarks(self, sensor: str, signals: Mapping[str, tuple[Signal, ...]]) -> list[str]:
        """Where a sensor's expression has taken a channel, and the sensor of that name is something else."""
        by_key = {_key(name): found for name, found in signals.items()}
        return [
            f"{name} is both a channel and a sensor, and the channel is used. Write sensor({quote(name)}) for the "
            f"sensor, or ch({quote(name)}) if the channel is meant."
            for name in sorted(self.shadowed.get(_key(sensor), ()))
            if not _is_just(by_key.get(_key(name), ()), name)
        ]


def _key(name: str) -> str:
    return " ".join(name.split()).casefold()


def _is_just(signals: tuple[Signal, ...], channel: str) -> bool:
    """A channel that is given by its number may well be the one of that name."""
    plain = [signal.formula.key for signal in signals if isinstance(signal.formula, Ref) and not signal.prepare]
    return len(plain) == len(signals) == 1 and (isinstance(plain[0], int) or _key(plain[0]) == _key(channel))
