"""The sensors that `init` proposes."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

from loadlens.core.analysis.units import megawatts_per, unit_key
from loadlens.core.model.series import Channel
from loadlens.core.workbook.channels import COMPONENTS, Load, as_load, by_turbine, camel_case, horizontal_wind, matching
from loadlens.core.workbook.formula import quote
from loadlens.core.workbook.values import is_blank

MAX_PLACES = 20
MAX_UNKNOWN = 50
COMPOSITE, STEEL = 10.0, 4.0

#: A sensor's name, its analyses, whether it takes a channel for each blade, and its patterns, the best first.
_USUAL = (
    ("Power", "S", False, (r"(genpwr|electrical power|pel|p|power) \|", r".*elec\w*\.? po?w", r".*rotor power")),
    ("RotorSpeed", "S", False, (r"(rotspeed|omega|rotor[ _]?speed) \|",)),
    (
        "Pitch",
        "S",
        True,
        (r"(bldpitch|pi|teta)\d \||blade \d pitch angle \||.*pitch\d angle$", r"(nominal )?pitch( angle)? \|"),
    ),
    ("TipDeflection", "SU", True, (r"oopdefl\d \|", r"tipdxc\d \|", r"b\dtiptdxr \|")),
    ("ShaftTorque", "SUF", False, (r"rottorq \|",)),
    ("Thrust", "SUF", False, (r"rotthrust \||.*aero rotor thrust",)),
)


@dataclass(frozen=True)
class Proposal:
    """`analyses` has S, U and F for statistics, ultimate and fatigue, or T for the extreme load table.

    Only a table has an `axis`. A `magnitude` is that of its two channels.
    """

    name: str
    channels: tuple[Channel, ...]
    analyses: str
    m: float = STEEL
    axis: str = ""
    magnitude: bool = False


def propose_sensors(channels: Sequence[Channel]) -> tuple[list[Proposal], list[str]]:
    """The sensors, and sentences on how they were chosen. Each of a farm's turbines gets its own."""
    if turbines := by_turbine(channels):
        originals, proposals = {channel.nr: channel for channel in channels}, []
        for turbine, own in turbines.items():
            found, notes = propose_sensors(own)
            proposals += [
                replace(p, name=f"{p.name}_{turbine}", channels=tuple(originals[c.nr] for c in p.channels))
                for p in found
            ]
        return proposals, [
            f"The runs are of a farm. Each of its {len(turbines)} turbine(s) has its own sensors.",
            *notes,
        ]
    usual = list(_usual(channels))
    places = _places([load for channel in channels if (load := as_load(channel))])
    loads = [proposal for place in places[:MAX_PLACES] for proposal in _at_place(place)]
    notes = [f"Only the first {MAX_PLACES} of {len(places)} places with loads have sensors."]
    notes = notes if len(places) > MAX_PLACES else []
    if not loads:
        taken = {channel for proposal in usual for channel in proposal.channels}
        loads, notes = _unknown([c for c in channels if c not in taken and not _is_time(c)])
    return _named_apart([*usual, *loads]), notes


def channel_list(proposal: Proposal, channels: Sequence[Channel]) -> str:
    """The `Nr` cell: names where they are unique, since those hold when the channels' order changes."""
    uses = Counter(channel.name.casefold() for channel in channels)
    by_name = all(uses[c.name.casefold()] == 1 and not is_blank(c.name) for c in proposal.channels)
    items = [quote(channel.name) if by_name else str(channel.nr) for channel in proposal.channels]
    if proposal.magnitude:
        return ":".join(items)
    return items[0] if len(items) == 1 else f"({', '.join(items)})"


def _usual(channels: Sequence[Channel]) -> Iterator[Proposal]:
    if wind := horizontal_wind(channels):
        yield Proposal("Wind", wind, "S", magnitude=len(wind) == 2)
    powers = [channel for channel in channels if megawatts_per(channel.unit)]
    for name, analyses, per_blade, patterns in _USUAL:
        if found := matching(powers if name == "Power" else channels, patterns):
            yield Proposal(name, tuple(found[: 3 if per_blade else 1]), analyses)


def _places(loads: Sequence[Load]) -> list[list[Load]]:
    """The loads by place. Of many stations along one part, the ends stand for all."""
    places: dict[tuple[str, str, int], list[Load]] = defaultdict(list)
    repeats: Counter[tuple[str, str, str, int | None]] = Counter()
    for load in loads:
        identity = (load.place, load.frame, load.component, load.blade)
        places[load.place, load.frame, repeats[identity]].append(load)
        repeats[identity] += 1
    parts: dict[str, list[list[Load]]] = defaultdict(list)
    for (name, _, _), place in places.items():
        parts[re.sub(r"\d|Minus", "", name)].append(place)
    return [place for stations in parts.values() for place in _ends(stations)]


def _ends(stations: list[list[Load]]) -> list[list[Load]]:
    if len(stations) < 3:
        return stations
    return stations[:1] if stations[0][0].blade else [stations[0], stations[-1]]


def _at_place(loads: Sequence[Load]) -> Iterator[Proposal]:
    name = loads[0].place
    m = slope_for(name)
    moments = any(load.component.startswith("M") for load in loads)
    for component in COMPONENTS[3:] if moments else COMPONENTS[:3]:
        if alike := tuple(load.channel for load in loads if load.component == component):
            yield Proposal(name + component, alike, "SUF", m)
    for blade in dict.fromkeys(load.blade for load in loads):
        of_blade = {load.component: load.channel for load in loads if load.blade == blade}
        if len(of_blade) == len(COMPONENTS):
            table = f"{name}_{blade}" if blade else name or "Loads"
            yield Proposal(table, tuple(of_blade[key] for key in COMPONENTS), "T", axis=loads[0].axis)


def slope_for(name: str) -> float:
    return COMPOSITE if re.search(r"(?i)blade|flap|edge|^root", name) else STEEL


def _is_time(channel: Channel) -> bool:
    """Or a logger's count of its rows."""
    return unit_key(channel.unit) in ("s", "rn") or channel.name.casefold() in ("time", "t")


def _unknown(channels: Sequence[Channel]) -> tuple[list[Proposal], list[str]]:
    loads = [channel for channel in channels if re.fullmatch(r"[km]?nm?", unit_key(channel.unit))]
    chosen = (loads or channels)[:MAX_UNKNOWN]
    what = "channels with the unit of a force or a moment" if loads else "channels"
    some = f"the first {MAX_UNKNOWN}" if len(loads or channels) > MAX_UNKNOWN else "all"
    proposals = [Proposal(camel_case(c.name) or f"Channel{c.nr}", (c,), "SUF", slope_for(c.name)) for c in chosen]
    return proposals, [f"No channel has the name of a known load, so {some} {what} are sensors."]


def _named_apart(proposals: Sequence[Proposal]) -> list[Proposal]:
    named: dict[str, Proposal] = {}
    for proposal in proposals:
        names = (proposal.name if n == 1 else f"{proposal.name}_{n}" for n in count(1))
        name = next(name for name in names if name.casefold() not in named and not is_blank(name))
        named[name.casefold()] = replace(proposal, name=name)
    return list(named.values())
