"""windPRO's SITE COMPLIANCE export."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from loadlens.core.model.climate import Weibull
from loadlens.core.model.errors import InputError
from loadlens.core.model.site import Sector, Turbine, Turbulence
from loadlens.core.sites import values
from loadlens.core.sites.cross_check import check_mean
from loadlens.core.sites.values import Reading

ROOT = "WindPROSITECOMPLIANCEexport"
#: The most elements that are held at once, which is those of one turbine.
MAX_ELEMENTS = 200_000
#: What a turbulence value is multiplied by, beside the wind speed. A standard deviation is taken as it is.
_UNITS = {"stdev": None, "tipct": 0.01, "ti": 1.0}
_DECLARATION = re.compile(r"\A\s*<\?xml\b[^>]*>")
_THOUSANDS = re.compile(r"(\d{1,3})[.,](\d{3})")


@dataclass(slots=True)
class _Element:
    """Names are in lower case, without a namespace."""

    name: str
    line: int
    attributes: dict[str, str]
    pieces: list[str] = field(default_factory=list)
    children: list["_Element"] = field(default_factory=list)

    @property
    def text(self) -> str:
        return " ".join("".join(self.pieces).split())

    def named(self, name: str) -> list["_Element"]:
        return [child for child in self.children if child.name == name.lower()]

    def items(self, name: str) -> Iterator["_Element"]:
        """The elements of a list, with or without the wrapper that has their plural as its name."""
        for parent in (self, *self.named(f"{name}s")):
            yield from parent.named(name)


def _bare(name: str) -> str:
    return name.rpartition("}")[2].lower()


class _Builder:
    """Hands over each `WTG` as it ends, and then forgets it."""

    def __init__(self, file: str, take: Callable[[_Element], None]) -> None:
        self.parser = DefusedXMLParser(target=self)
        self.open: list[_Element] = []
        self._file, self._take, self._held = file, take, 0

    @property
    def line(self) -> int:
        return int(self.parser.parser.CurrentLineNumber)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if not self.open and _bare(tag) != ROOT.lower():
            raise InputError(
                f"{self._file}, line {self.line}: the root element is {values.quoted(tag)}, not {ROOT}. "
                "Export the site from windPRO's SITE COMPLIANCE."
            )
        self._held += 1
        if self._held > MAX_ELEMENTS:
            raise InputError(
                f"{self._file}, line {self.line}: one turbine has over {MAX_ELEMENTS:,} elements, which is the "
                "limit. Export the site again."
            )
        self.open.append(_Element(_bare(tag), self.line, {_bare(key): text for key, text in attributes.items()}))

    def data(self, text: str) -> None:
        self.open[-1].pieces.append(text)

    def end(self, _: str) -> None:
        element = self.open.pop()
        if element.name == "wtg":
            self._take(element)
            self._held = len(self.open)
        elif len(self.open) > 1:
            self.open[-1].children.append(element)

    def close(self) -> None:
        """The parser calls this at the end."""


class _Wtg:
    """Reads one turbine's element. Paths are element names joined by slashes."""

    def __init__(self, reading: Reading, root: _Element) -> None:
        self.reading, self.root = reading, root
        self.name = f"number {len(reading.turbines) + 1}"
        identity = self.need(root, "MainData/SiteID")
        if not identity.text:
            raise InputError(f"{self.place(identity)}: SiteID is empty. Give the turbine a name.")
        self.name = identity.text

    def place(self, element: _Element) -> str:
        return f"{self.reading.file}, line {element.line}, turbine {self.name}"

    def find(self, parent: _Element, path: str) -> _Element | None:
        for name in path.split("/"):
            found = parent.named(name)
            if len(found) > 1:
                raise InputError(f"{self.place(found[1])}: {name} is given twice. Remove one.")
            if not found:
                return None
            parent = found[0]
        return parent

    def need(self, parent: _Element, path: str) -> _Element:
        for name in path.split("/"):
            found = self.find(parent, name)
            if found is None:
                raise InputError(f"{self.place(parent)}: {name} is missing. Export the site again with it.")
            parent = found
        return parent

    def given(self, parent: _Element, name: str) -> tuple[str, str]:
        """The place and the text of a value, which is an attribute or an element."""
        if name.lower() in parent.attributes:
            return f"{self.place(parent)}: {name}", parent.attributes[name.lower()].strip()
        found = self.find(parent, name)
        return f"{self.place(found or parent)}: {name.rpartition('/')[2]}", found.text if found else ""

    def number(self, parent: _Element, name: str, quantity: str) -> float:
        place, text = self.given(parent, name)
        return values.number(place, quantity, text)

    def optional(self, parent: _Element, name: str, quantity: str) -> float | None:
        place, text = self.given(parent, name)
        return values.optional(place, quantity, _THOUSANDS.sub(r"\1\2", text) if quantity == "rated_power" else text)

    def sectors(self) -> tuple[Sector, ...]:
        block = self.need(self.root, "WindDistribution/WindDistributionSectorWise")
        elements, found = list(block.items("Sector")), []
        for index, element in enumerate(elements):
            angle = self.optional(element, "Angle", "direction")
            direction = 360 * index / len(elements) if angle is None else angle
            shape = self.given(element, "WeibullA"), self.given(element, "Weibullk")
            found.append(values.sector(direction, self.number(element, "Frequency", "frequency"), *shape))
        return self.reading.sectors(self.place(block), self.name, found)

    def turbulence(self) -> Turbulence | None:
        block = self.need(self.root, "Turbulence")
        place, unit = self.given(block, "Unit")
        if unit.lower() not in _UNITS:
            raise InputError(f"{place} is {values.quoted(unit)}, but must be StDev, TIPct or TI. Mend it.")
        table, scale, points = self.need(block, "EffectiveTurbulenceOmniDirectional"), _UNITS[unit.lower()], []
        for item in table.items("Item"):
            speed, value = self.number(item, "WindSpeed", "speed"), self.number(item, "Value", "turbulence")
            points.append((speed, value if scale is None else value * scale * speed))
        quantile, m = self.optional(block, "Quantile", "quantile"), self.optional(block, "WohlerExponent", "m")
        return values.turbulence(f"{self.place(table)}: the effective turbulence in {unit}", points, quantile, m, True)

    def stated_mean(self) -> float | None:
        """The mean wind speed in m/s of the Weibull for all directions, where the export has one."""
        block = self.find(self.root, "WindDistribution/WindDistributionOmniDirectional")
        if block is None:
            return None
        a, k = self.optional(block, "WeibullA", "a"), self.optional(block, "Weibullk", "k")
        return Weibull(a, k).mean if a and k else None

    def steepest_inflow(self) -> float | None:
        block = self.find(self.root, "FlowInclination/FlowInclinationSectorWise")
        return values.steepest(self.given(sector, "InflowAngle") for sector in block.items("Sector")) if block else None

    def turbine(self) -> Turbine:
        root = self.root
        kind = self.need(root, "WindTurbineCharacteristics")
        inflow = self.need(root, "FlowInclination/FlowInclinationOmniDirectional")
        shear = self.need(root, "WindShear/WindShearOmniDirectional")
        turbine = Turbine(
            self.name,
            self.reading.file,
            self.sectors(),
            self.turbulence(),
            x=self.optional(root, "MainData/PositionGEOWGS84/Longitude", "x"),
            y=self.optional(root, "MainData/PositionGEOWGS84/Latitude", "y"),
            hub_height=self.optional(kind, "HubHeight", "hub_height"),
            rotor_diameter=self.optional(kind, "RotorDiameter", "rotor_diameter"),
            rated_power=self.optional(kind, "RatedPower", "rated_power"),
            rated_speed=self.optional(kind, "Urated", "rated_speed"),
            cut_out=self.optional(kind, "Ucut_out", "cut_out"),
            v50=self.optional(root, "ExtremeWind/U50year10min", "v50"),
            shear=self.optional(shear, "AverageShear", "shear"),
            inflow=self.optional(inflow, "InflowAngle", "inflow"),
            density=self.optional(self.need(root, "AirDensity"), "AirDensity", "density"),
            complexity=self.optional(root, "TerrainComplexity/Ic", "complexity"),
            steepest_inflow=self.steepest_inflow(),
        )
        return check_mean(self.reading, turbine, self.stated_mean(), "its Weibull for all directions")


def recognises(head: str) -> bool:
    return re.search(rf"<([\w.-]+:)?{ROOT}\b", head, re.IGNORECASE) is not None


def read(reading: Reading, text: str) -> None:
    builder = _Builder(reading.file, lambda element: reading.add(_Wtg(reading, element).turbine()))
    try:
        # The text is decoded already, and an editor may have left the declared encoding wrong.
        builder.parser.feed(_DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text))
        builder.parser.close()
    except ParseError as error:
        last = builder.open[-1] if builder.open else None
        inside = f", inside <{last.name[:40]}> from line {last.line}" if last else ""
        raise InputError(
            f"{reading.file}, line {error.position[0]}: the XML is malformed ({ErrorString(error.code)}{inside}). "
            "Mend that line, or export the site again if the file is cut short."
        ) from error
    except DefusedXmlException as error:
        raise InputError(
            f"{reading.file}, line {builder.line}: XML entities are not read, since they can do harm. "
            "Remove the DOCTYPE."
        ) from error
