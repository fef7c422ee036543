"""The sensors of a detail or a bearing as the runs have them: their units, and whether they turn."""

from collections.abc import Iterable, Sequence
from typing import get_args

from loadlens.core.analysis.units import Quantity, size_of, unit_key
from loadlens.core.campaign.campaign import Campaign
from loadlens.core.model.components import Bearing, Detail, Part, Source
from loadlens.core.model.signal import Signal
from loadlens.core.store.channels import Layout, fault_in_all
from loadlens.core.store.component_recipes import TUBE_QUANTITIES
from loadlens.core.workbook import show_formula
from loadlens.core.workbook.channels import as_load
from loadlens.core.workbook.components.rows import wrong_unit

#: Words in the name of a load's place that tell that it turns with the nacelle or the rotor.
_TURNING = ("blade", "shaft", "hub", "nacelle", "mainbearing")


def _layout(campaign: Campaign, signals: Sequence[Signal]) -> Layout | None:
    """The commonest that has these signals."""
    return next((layout for _, layout in campaign.layouts() if not layout.fault(signals)), None)


def unit_of(campaign: Campaign, source: Source) -> str:
    layout = _layout(campaign, source.signals)
    return source.unit or (layout.unit(source.signals[0]) if layout else "")


def channel_labels(campaign: Campaign, part: Part) -> list[str]:
    """A name for each of a part's channels: that of its load, or of a tube's Mx."""
    source = max(part.sources[::-1] if isinstance(part, Bearing) else part.sources, key=lambda s: len(s.signals))
    sensor = next((sensor for sensor in campaign.basis.sensors if sensor.name == source.name), None)
    labels = dict(zip(sensor.signals, campaign.labels(sensor), strict=True)) if sensor else {}
    return [labels.get(signal) or show_formula(signal.formula) for signal in source.signals]


def _quantities(part: Part) -> Sequence[Quantity | None]:
    if isinstance(part, Detail):
        return TUBE_QUANTITIES if part.is_tube else [None]
    return ["angle" if part.swings else "speed", None]


def _fault(campaign: Campaign, source: Source, quantity: Quantity | None) -> str | None:
    layout = _layout(campaign, source.signals)
    if layout is None:
        return fault_in_all([layout for _, layout in campaign.layouts()], source.signals)
    filed = [layout.unit(signal) for signal in source.signals]
    if quantity is None and not source.unit and len({unit_key(unit) for unit in filed if unit}) > 1:
        return f"the channels of {source.label} differ in unit. Name a sensor of one quantity."
    for unit in filed:
        if quantity and (fault := wrong_unit(source.label, source.unit or unit, quantity)):
            return fault
        if _contradict(source.unit, unit):
            return (
                f"{source.label} is in {source.unit} in the Sensors sheet, but in {unit} in the runs. Mend its Unit, "
                "or convert it with an Expression."
            )
    return None


def _contradict(stated: str, filed: str) -> bool:
    """Whether both are units that loadlens knows, and not the same."""
    sizes = [[size_of(unit, quantity) for quantity in get_args(Quantity)] for unit in (stated, filed)]
    return all(map(any, sizes)) and sizes[0] != sizes[1]


def source_problem(campaign: Campaign, part: Part) -> str | None:
    """What is wrong with a part's row, now that the runs' channels are known too."""
    for source, quantity in zip(part.sources, _quantities(part), strict=False):
        if fault := _fault(campaign, source, quantity):
            return f"{campaign.basis.path.name}, {source.cell}: {fault}"
    return part.problem


def turning_channel(campaign: Campaign, signals: Iterable[Signal]) -> str | None:
    """The name of a channel among these that, by that name, is not fixed to the ground."""
    signals = list(signals)
    layout = _layout(campaign, signals)
    for channel in (channel for signal in signals for channel in (layout.used(signal) if layout else ())):
        if (load := as_load(channel)) and any(word in load.place.casefold() for word in _TURNING):
            return channel.name
    return None
