"""The Digital Exchange Format of IEC 61400-15-1, as JSON."""

import json
import re
from dataclasses import replace
from typing import Any

from loadlens.core.model.climate import Weibull
from loadlens.core.model.errors import InputError
from loadlens.core.model.site import Sector, Turbine, Turbulence
from loadlens.core.sites import values
from loadlens.core.sites.cross_check import check_mean, misfit, with_doubt
from loadlens.core.sites.values import Reading

_LAYOUT = "Turbine Layout Summary"
#: Any section may come first, and each has a key like these near its start.
_OWN_KEY = re.compile(
    r'(?i)"\s*(DEF version|Wind turbine IDs|Turbine Layout Summary|Measurement Device Summary|WS (Weibull|frequency)'
    r'|(Ambient Mean|SD|Extreme Ambient) TI|Temperature frequency|(Shear|Inflow angle) all directions)\s*"\s*:'
)
#: The keys of the layout, by the turbine's field.
_FIELDS = {
    "x": "Easting or Longitude",
    "y": "Northing or Latitude",
    "hub_height": "Hub Height",
    "rotor_diameter": "Rotor Diameter",
    "v50": "V50",
    "density": "Air Density",
}
#: What the format's own converter from its spreadsheet writes in place of these keys. Its "Latitude" is the longitude.
_CONVERTER_KEYS = {
    "Easting or Longitude": "Easting or Latitude",
    "Rated Power": "Wind Turbine Rated Power",
    "Annual Average Wind Speed": "Annual Average Wind Speed at Hub Height",
    "CCT": "Turbulence Structure Correction Parameter",
}
#: The other keys of the layout that the format and its converter have. Any further one may be a misspelling.
_OTHER_LAYOUT_KEYS = (
    *("Annual Mean Wind Shear", "Inflow Angle", "Project Name", "Ground Elevation", "Wind Turbine Manufacturer"),
    *("Model", "Data Source", "Ve50", "COV", "Weibull Scale Parameter", "Weibull Shape Parameter", "TI15", "Sigma I"),
    *("Ground Elevation Above Sea Level", "Wind Turbine Model", "Associated Data Source"),
    *("Scale Parameter of Weibull Function", "Shape Parameter of Weibull Function"),
    *("Annual Average Turbulence Intensity at 15 m/s", "Standard Deviation of Turbulence Intensity at 15 m/s"),
)
_SCALE = "WS Weibull scale parameter"
#: The misfit between the sectors' Weibulls and the frequency table beyond which they are not the same wind.
_MOST_MISFIT = 0.05


def _key(name: str) -> str:
    return " ".join(name.split()).casefold()


class _Block:
    """A JSON object whose keys match in any letter case and with stray blanks. One that is absent is empty."""

    def __init__(self, place: str, content: object) -> None:
        if content is not None and not isinstance(content, dict):
            raise InputError(f"{place} is {values.quoted(content)}, but must be an object in braces. Mend it.")
        self.place, self.content = place, content or {}
        self._loose = {_key(name): value for name, value in self.content.items()}

    def get(self, name: str) -> Any:
        given = self.content.get(name, self._loose.get(_key(name)))
        if given is None and name in _CONVERTER_KEYS:
            return self.get(_CONVERTER_KEYS[name])
        return None if values.is_absent(given) else given

    def at(self, name: str) -> str:
        return f"{self.place}: '{name}'"

    def optional(self, name: str, quantity: str) -> float | None:
        return values.optional(self.at(name), quantity, self.get(name))

    def entries(self, name: str) -> list[tuple[str, object]]:
        """The place and the value of each item of a list. A list of nulls counts as absent."""
        given = self.get(name)
        if given is not None and not isinstance(given, list):
            raise InputError(f"{self.at(name)} is {values.quoted(given)}, but must be a list. Mend it.")
        if all(map(values.is_absent, given or ())):
            return []
        return [(f"{self.at(name)}, item {number}", item) for number, item in enumerate(given or (), 1)]


class _Document:
    def __init__(self, reading: Reading, content: object) -> None:
        self.reading, self._top = reading, _Block(reading.file, content)
        self._sections: dict[str, _Block] = {}
        self._realigned: list[str] = []

    def section(self, name: str) -> _Block:
        if name not in self._sections:
            self._sections[name] = _Block(f"{self.reading.file}, '{name}'", self._top.get(name))
        return self._sections[name]

    def block(self, section: str, name: str, needed: bool = False) -> _Block:
        content = self.section(section).get(name)
        if needed and content is None:
            raise InputError(f"{self.reading.file}, turbine {name}: its block in '{section}' is missing. Add it.")
        return _Block(f"{self.reading.file}, turbine {name}, '{section}'", content)

    def names(self) -> list[str]:
        listed = [str(name).strip() for _, name in self.section("Meta Data").entries("Wind turbine IDs")]
        known = set(map(_key, listed))
        return listed + [name.strip() for name in self.section(_LAYOUT).content if _key(name) not in known]

    def sectors(self, name: str) -> tuple[Sector, ...]:
        block = self.block("WS Weibull", name, needed=True)
        keys = [f"WS Weibull {key}" for key in ("scale parameter", "shape parameter", "frequency")]
        scales, shapes, frequencies = map(block.entries, keys)
        if not (scales or shapes):
            whole = [(block.at(f"{key} all directions"), block.get(f"{key} all directions")) for key in keys[:2]]
            return (values.sector(None, 1.0, *whole),)
        if not len(scales) == len(shapes) == len(frequencies):
            raise InputError(
                f"{block.place} has {len(scales)} scales, {len(shapes)} shapes and {len(frequencies)} frequencies. "
                "Give one of each for every sector."
            )
        found = [
            values.sector(360 * index / len(scales), values.number(place, "frequency", frequency), a, k)
            for index, (a, k, (place, frequency)) in enumerate(zip(scales, shapes, frequencies, strict=True))
        ]
        return self.reading.sectors(block.place, name, found)

    def bin_width(self) -> float:
        meta = self.section("Meta Data")
        return values.number(meta.at("Wind speed bin width"), "a", meta.get("Wind speed bin width"))

    def table_means(self, name: str) -> list[tuple[float, float | None]]:
        """Each sector's frequency and mean wind speed in m/s by `WS frequency`, whose bins are centred on 0, 1, …"""
        found = []
        for place, row in self.block("WS frequency", name).entries("WS frequency"):
            if not isinstance(row, list):
                raise InputError(f"{place} is {values.quoted(row)}, but must be a list by wind speed. Mend it.")
            shares = [values.optional(place, "frequency", share) or 0.0 for share in row]
            total, moment = sum(shares), sum(index * share for index, share in enumerate(shares))
            found.append((total, self.bin_width() * moment / total if moment else None))
        return found

    def _scales_one_late(self, name: str) -> list[float] | None:
        """The scales of all sectors but the last, if the list starts with the scale for all directions.

        The format's own converter writes them so. Without a table, only that equality to the last digit shows it.
        """
        block = self.block("WS Weibull", name)
        scales = [scale for _, scale in block.entries(_SCALE)]
        if len(scales) < 2 or scales[0] != block.get(f"{_SCALE} all directions") or scales[1:] == scales[:-1]:
            return None
        return [values.optional(block.at(_SCALE), "speed", scale) or 1.0 for scale in scales[1:]]

    def checked_wind(self, turbine: Turbine) -> Turbine:
        """The turbine with its sectors held against the file's frequency table and its stated mean wind speed."""
        name, sectors, reading = turbine.name, turbine.sectors, self.reading
        table, late = self.table_means(name), self._scales_one_late(name)
        means = [mean for _, mean in table]
        if len(means) == len(sectors) > 1 and any(means):
            if late:
                last_scale = Weibull.from_mean(means[-1] or 1.0, sectors[-1].k).a
                moved = tuple(s._replace(a=a) for s, a in zip(sectors, [*late, last_scale], strict=True))
                if misfit(moved, means) < misfit(sectors, means):
                    turbine = replace(turbine, sectors=moved)
                    self._realigned.append(name)
            if (difference := misfit(turbine.sectors, means)) > _MOST_MISFIT:
                fault = f"its sectors' mean wind speeds are {100 * difference:.0f} % off those of 'WS frequency'."
                turbine = with_doubt(reading, turbine, fault)
        elif late:
            fault = "its first Weibull scale is the one for all directions, so the scales may stand one sector late."
            turbine = with_doubt(reading, turbine, fault)
        if any(means):
            overall = sum(share * (mean or 0.0) for share, mean in table) / sum(share for share, _ in table)
            turbine = check_mean(reading, turbine, overall, "'WS frequency'")
        key = "Annual Average Wind Speed"
        return check_mean(reading, turbine, self.block(_LAYOUT, name).optional(key, "mean"), f"'{key}'")

    def steepest_inflow(self, name: str) -> float | None:
        block = self.block("Inflow Angle", name)
        given = [(block.at("Inflow angle max"), block.get("Inflow angle max"))]
        return values.steepest([*given, *block.entries("Directional Inflow angle")])

    def warn_of_the_whole(self) -> None:
        """What concerns many turbines is said once."""
        file, warnings = self.reading.file, self.reading.warnings
        if names := self._realigned:
            which = ", ".join(names[:10]) + (f" and {len(names) - 10} more" if len(names) > 10 else "")
            message = (
                f"{file}: the Weibull scales of {which} stand one sector late, after the scale for all directions. "
                "They are moved back to agree with 'WS frequency', which also gives the last sector's."
            )
            warnings.append((names[0] if len(names) == 1 else None, message))
        known = {*_FIELDS.values(), *_CONVERTER_KEYS, *_CONVERTER_KEYS.values(), *_OTHER_LAYOUT_KEYS}
        known = set(map(_key, known))
        keys = dict.fromkeys(key for name in self.names() for key in self.block(_LAYOUT, name).content)
        if unread := [values.quoted(key) for key in keys if _key(key) not in known]:
            warnings.append((None, f"{file}: these keys of '{_LAYOUT}' are not read: {', '.join(unread[:20])}."))

    def turbulence(self, name: str) -> Turbulence | None:
        """CcT × (mean + 1.28 standard deviations) of the ambient intensity, times the wind speed."""
        ambient, scatter = self.block("Ambient Mean TI", name), self.block("SD TI", name)
        means, deviations = ambient.entries("Ambient mean TI all directions"), scatter.entries("SD TI all directions")
        if not means:
            return None
        if len(means) != len(deviations):
            raise InputError(
                f"{scatter.place} has {len(deviations)} values for all directions, but 'Ambient Mean TI' has "
                f"{len(means)}. Give both for every wind speed."
            )
        width = self.bin_width()
        factor = self.block("CcT", name).optional("CcT", "factor") or self.block(_LAYOUT, name).optional(
            "CCT", "factor"
        )
        points = []
        for index, pair in enumerate(zip(means, deviations, strict=True)):
            mean, deviation = (values.optional(place, "turbulence", value) for place, value in pair)
            if mean and deviation is not None:
                points.append(
                    (index * width, (factor or 1) * (mean + values.QUANTILE_90 * deviation) / 100 * index * width)
                )
        return values.turbulence(f"{ambient.place}, in percent,", points, 90.0, None, False)

    def turbine(self, name: str) -> Turbine:
        layout = self.block(_LAYOUT, name, needed=True)
        shear = self.block("Shear", name).optional("Shear all directions", "shear")
        inflow = self.block("Inflow Angle", name).optional("Inflow angle all directions", "inflow")
        power = layout.optional("Rated Power", "rated_power")
        return Turbine(
            name,
            self.reading.file,
            self.sectors(name),
            self.turbulence(name),
            rated_power=1000 * power if power and power < 100 else power,  # It should be in MW, but kW occurs.
            shear=layout.optional("Annual Mean Wind Shear", "shear") if shear is None else shear,
            inflow=layout.optional("Inflow Angle", "inflow") if inflow is None else inflow,
            steepest_inflow=self.steepest_inflow(name),
            **dict[str, Any]({field: layout.optional(key, field) for field, key in _FIELDS.items()}),
        )


def recognises(head: str) -> bool:
    return _OWN_KEY.search(head) is not None


def read(reading: Reading, text: str) -> None:
    def once_each(pairs: list[tuple[str, object]]) -> dict[str, object]:
        found: dict[str, object] = {}
        for name, value in pairs:
            if found.setdefault(name, value) is not value:
                raise InputError(f"{reading.file}: one block has the key {values.quoted(name)} twice. Remove one.")
        return found

    try:
        content = json.loads(text, object_pairs_hook=once_each, parse_constant=lambda c: None if c == "NaN" else c)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{reading.file}, line {error.lineno}, column {error.colno}: the JSON is malformed ({error.msg}). "
            "Mend that place, or export the site again if the file is cut short."
        ) from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{reading.file} is nested too deeply, or has an endless number. Export it again.") from error
    if not recognises(text):
        raise InputError(f"{reading.file} has no 'Meta Data' with 'Wind turbine IDs'. Give an IEC 61400-15-1 file.")
    read_content(reading, content)


def read_content(reading: Reading, content: object) -> None:
    """From the JSON's objects and lists."""
    document = _Document(reading, content)
    for name in document.names():
        reading.add(document.checked_wind(document.turbine(name)))
    document.warn_of_the_whole()
