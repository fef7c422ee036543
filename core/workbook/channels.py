"""What channels mean, by the names that OpenFAST, HAWC2, Bladed, Flex and QBlade give them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from loadlens.core.analysis.units import unit_key
from loadlens.core.model.basis import Axis
from loadlens.core.model.series import Channel

COMPONENTS = ("Fx", "Fy", "Fz", "Mx", "My", "Mz")

#: Patterns for "name | description", the best first. A magnitude is better than a component.
_WIND = (
    r"(wind1velxy|windhubvelxy|horwindv|hub wind speed magnitude|abs\.? (inflow|wind) vel\. at hub) \|",
    r".*free wind speed,? abs_vhor",
    r"(wind1velx|windhubvelx|windvxi|uwind|vhub|longitudinal hub wind speed) \|",
    r".*free wind speed vy, gl\. coo|wsp[ _]gl\. ?coo\., ?vy",
    r"(nominal wind speed at hub position|rtvavgxh) \|",
    r"(hub[ _-]?(height)?[ _-]?)?(wind([ _-]?(speed|spd|vel(ocity)?))?|wsp?|[uv]_hub|uhub)([ _-]?hub)? \|",
    r"(mast[ _-]?)?(wind[ _-]?(speed|spd)|ws)([ _-]?(\d+m?|ms|mast|avg|hh))+ \|",
)
#: For a channel that is the wind's component along the main direction, what its name or description has, and what
#: that of the lateral component has instead.
_LATERAL = (
    (r"(?<=1vel|bvel)x(?= \|)", "y"),
    (r"^windvxi", "windvyi"),
    (r"^uwind", "vwind"),
    (r"^longitudinal", "lateral"),
    (r"\bvy\b", "vx"),
)

#: The place, and the pattern of a name. `F` and `x` are the load's kind and axis, `b` a blade, `n` a gauge.
_NAMES = (
    ("BladeRoot", r"Root(?P<F>[FM])(?P<x>[xyz])b(?P<b>\d)"),
    ("BladeRootConed", r"Root(?P<F>[FM])(?P<x>[xyz])c(?P<b>\d)"),
    ("BladeRoot", r"B(?P<b>\d)Root(?P<F>[FM])(?P<x>[xyz])r"),
    ("BladeSpan", r"Spn(?P<n>\d)(?P<F>[FM])L(?P<x>[xyz])b(?P<b>\d)"),
    ("TowerBase", r"TwrBs(?P<F>[FM])(?P<x>[xyz])t"),
    ("TowerGauge", r"TwHt(?P<n>\d)(?P<F>[FM])L(?P<x>[xyz])t"),
    ("YawBearing", r"YawBr(?P<F>[FM])(?P<x>[xyz])p"),
    ("YawBearingNacelle", r"YawBr(?P<F>[FM])(?P<x>[xyz])n"),
    ("Shaft", r"LSS(?:hft|Tip)(?P<F>[FM])(?P<x>[xyz])a"),
    ("ShaftFixed", r"LSS(?:hft|Tip)(?P<F>[FM])(?P<x>[xyz])s"),
    ("Mudline", r"-?React(?P<F>[FM])(?P<x>[xyz])ss"),
    ("BladeRoot", r"-?(?P<F>[FM])(?P<x>[xyz])(?P<b>\d)1r"),
    ("TowerBase", r"(?P<F>[FM])(?P<x>[xyz])t0"),
    ("TowerTop", r"(?P<F>[FM])(?P<x>[xyz])tt"),
    ("BladeRoot", r"(?P<x>[xyz])_c Root ?(?:Bend\.)? ?(?P<F>[FM])(?:om|or)\.(?: \(\w+\))? BLD.(?P<b>\d)"),
    ("TowerBase", r"(?P<x>[xyz])_tb (?P<F>[FM])(?:om|or)\. TWR Bot\. Const\."),
    ("MainBearing", r"-?(?P<F>[FM])(?P<x>[xyz])MBf"),
)
_ALIASES = {"mflp": "Myb", "medg": "Mxb", "moop": "Myc", "mip": "Mxc"}
_HAWC2 = re.compile(r"(?i)(?:moment|force)\s*([FM][xyz]) Mbdy:\s*(\S+) nodenr:\s*(\d+)(?: coo:\s*(\S*))?(.*)")
#: The places among `_NAMES` that do not lie along z. Where Flex has these names, y points downwind.
_AXES: dict[str, Axis] = {"Shaft": "x", "ShaftFixed": "x", "MainBearing": "y"}
_BLADE = re.compile(r"(?i)(?<=blade)[ _]*(\d)(?!\d)")


@dataclass(frozen=True)
class Load:
    """One component of the load at a place. Channels with the same `place` and `frame` belong together.

    `axis` is the one along which the part lies, by the solver's convention.
    """

    channel: Channel
    component: str
    place: str
    frame: str = ""
    blade: int | None = None
    axis: Axis = "z"


def matching(channels: Sequence[Channel], patterns: Sequence[str]) -> list[Channel]:
    """The channels that fit the first pattern that fits any. A pattern starts at "name | description"."""
    for pattern in patterns:
        found = [c for c in channels if re.match(pattern, f"{c.name} | {c.description}", re.IGNORECASE)]
        if found:
            return found
    return []


def wind_channel(channels: Sequence[Channel]) -> Channel | None:
    """The wind speed at the hub, by its usual names. Of several, the first nearest the rotor's axis."""
    speeds = [channel for channel in channels if unit_key(channel.unit) in ("m/s", "ms1", "mps", "meters/second", "")]
    return min(matching(speeds, _WIND), key=_sideways, default=None)


def horizontal_wind(channels: Sequence[Channel]) -> tuple[Channel, ...]:
    """The channel of the horizontal wind speed at the hub, or its two components. Of a farm, its first turbine's."""
    turbine = next(iter(by_turbine(channels).values()), None)
    if turbine:
        originals = {channel.nr: channel for channel in channels}
        return tuple(originals[channel.nr] for channel in horizontal_wind(turbine))
    along = wind_channel(channels)
    if along is None:
        return ()
    texts = {" ".join(f"{c.name} | {c.description}".lower().split()): c for c in reversed(channels)}
    own = " ".join(f"{along.name} | {along.description}".lower().split())
    lateral = (texts.get(re.sub(pattern, other, own)) for pattern, other in _LATERAL if re.search(pattern, own))
    return (along, *filter(None, lateral))[:2]


def by_turbine(channels: Sequence[Channel]) -> dict[str, list[Channel]]:
    """The channels of each of a farm's turbines, such as `T2`, without that prefix in their names."""
    turbines: dict[str, list[Channel]] = {}
    for channel in channels:
        if match := re.match(r"(T\d+)\.(.+)", channel.name):
            turbines.setdefault(match[1], []).append(replace(channel, name=match[2]))
    return turbines


def _sideways(channel: Channel) -> float:
    match = re.search(r"pos\s+(-?\d+\.\d+),", channel.description)
    return abs(float(match[1])) if match else 0.0


def camel_case(text: str) -> str:
    return "".join(word[0].upper() + word[1:] for word in re.findall(r"[^\W_]+", text))


def as_load(channel: Channel) -> Load | None:
    """The force or moment that a channel is, if its name or description tells."""
    return _by_short_name(channel) or _by_body(channel) or _by_words(channel)


def _by_short_name(channel: Channel) -> Load | None:
    name = re.sub(r"(?i)(?<=^Root)M(Flp|Edg|OoP|IP)", lambda m: _ALIASES[m[0].lower()], channel.name)
    for place, pattern in _NAMES:
        if match := re.fullmatch(pattern, name, re.IGNORECASE):
            parts = match.groupdict()
            blade = int(parts["b"]) if "b" in parts else None
            component = (parts["F"] + parts["x"]).title()
            return Load(channel, component, place + parts.get("n", ""), "", blade, _AXES.get(place, "z"))
    return None


def _without_blade(text: str) -> str:
    return re.sub(r"(?i)(blade|hub)[ _]*\d(?!\d)", r"\1", text)


def _by_body(channel: Channel) -> Load | None:
    match = _HAWC2.search(channel.description)
    if not match:
        return None
    component, body, node, axes, label = match.groups("")
    blade = _BLADE.search(body)
    if blade:
        body, axes, label = map(_without_blade, (body, axes, label))
    place = camel_case(label) or f"{camel_case(body)}Node{node}"
    if blade and "blade" not in place.casefold():
        place = f"Blade{place}"
    # A body lies along its own z. In the ground's or the tower's axes, a shaft points downwind, along y.
    downwind = "shaft" in body.casefold() and re.match("(?i)global|tower", axes)
    number = int(blade[1]) if blade else None
    return Load(channel, component.title(), place, f"{body} {node} {axes}", number, "y" if downwind else "z")


def _by_words(channel: Channel) -> Load | None:
    """`Blade 1 Mx (Root axes)`, `Stationary hub My`, `tower_base_Fx` or Bladed's `MXT`."""
    name = re.sub(r"^([FM][XYZ])T\b", r"Tower \1", channel.name)
    match = re.search(r"(?i)(?<![a-z])[FM][xyz](?![a-z\d])", name)
    if not match:
        return None
    rest = f"{name[: match.start()]} {name[match.end() :]}".replace("@ -", "at minus ").replace("@", "at")
    blade = _BLADE.search(rest)
    place, frame = camel_case(_without_blade(rest)), _without_blade(channel.description)
    frame = re.sub(r"(?i)\b([FM][xyz]T?|forces?|moments?)\b|\s", "", frame)
    return Load(channel, match[0].title(), place, frame, int(blade[1]) if blade else None, _axis_by_words(rest))


def _axis_by_words(place: str) -> Axis:
    """In the GL axes, which Bladed uses, a hub and a shaft lie along x. So does a member of its support structure."""
    along_x = re.search(r"(?i)hub(?![ _]*\d)|shaft|main[ _]?bearing|(?<![a-z])(lss|mbr|member)(?![a-z])", place)
    return "x" if along_x and "blade" not in place.casefold() else "z"
