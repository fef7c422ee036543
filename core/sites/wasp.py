"""WAsP's `.tab` file: one place's frequencies of wind speed, by sector.

Under a title stand the latitude, longitude and height; the number of sectors, a factor on the speeds and an offset of
the directions; and the sectors' frequencies in percent. Each further line has a bin's upper edge, and then its share
of each sector in per mille.
"""

import re
from pathlib import PurePath

import numpy as np

from loadlens.core.analysis.wind import weibull_with_moments
from loadlens.core.formats.text import cells
from loadlens.core.model.arrays import Floats
from loadlens.core.model.climate import Histogram
from loadlens.core.model.errors import InputError
from loadlens.core.model.site import Sector, Turbine
from loadlens.core.sites import values
from loadlens.core.sites.cross_check import with_doubt
from loadlens.core.sites.values import Reading

#: The position stands within this many lines that are not empty.
_FIRST_LINES = 10
#: How far a sector's shares may be from their whole, and how far all may fall short before bins seem to be lost.
_ROUNDING, _SHORTFALL = 0.02, 0.003

Line = tuple[int, list[str]]


def _lines(text: str) -> list[Line]:
    """Blanks, tabs or semicolons separate the numbers, and so do commas where they cannot be decimal marks."""
    separator = r'[\s;,"]+' if re.search(r"\d\.\d*,\s*[-\d]", text.partition("\n")[2]) else r'[\s;"]+'
    lines = ((number, re.split(separator, line)) for number, line in enumerate(text.split("\n"), 1))
    return [(number, filled) for number, words in lines if (filled := list(filter(None, words)))]


def _start(lines: list[Line]) -> int | None:
    """Where the line with the position stands."""
    for at in range(min(len(lines) - 2, _FIRST_LINES)):
        position, layout, sectors = (words for _, words in lines[at : at + 3])
        fits = len(position) == 3 and len(layout) in (3, 4) and re.fullmatch(r"\d+([.,]0*)?", layout[0])
        if fits and all(map(cells.is_number, (*position, *layout, sectors[0]))):
            return at
    return None


def recognises(head: str) -> bool:
    lines = _lines(head)
    at = _start(lines)
    return at is not None and len(lines) > at + 3 and len(lines[at + 3][1]) == len(lines[at + 2][1]) + 1


def _numbers(file: str, line: Line, count: int, quantity: str, what: str) -> list[float]:
    number, words = line
    if len(words) != count:
        raise InputError(f"{file}, line {number} has {len(words)} numbers, but must have {count}: {what}. Mend it.")
    return [values.number(f"{file}, line {number}: number {i}", quantity, word) for i, word in enumerate(words, 1)]


def read(reading: Reading, text: str) -> None:
    file, lines = reading.file, _lines(text)
    at = _start(lines)
    if at is None or len(lines) < at + 5:
        raise InputError(
            f"{file} is no whole WAsP frequency table. It needs a title, a line of latitude, longitude and height, one "
            "of sectors, speed factor and direction offset, the sectors' frequencies, and a line for each speed bin."
        )
    position, (number, layout), frequencies, *bins = lines[at:]
    y, x, height = _numbers(file, position, 3, "x", "latitude, longitude and height")
    count, factor, offset = (
        values.number(f"{file}, line {number}: {name}", quantity, word)
        for (name, quantity), word in zip(
            {"the number of sectors": "sectors", "the speed factor": "speed_factor", "the offset": "direction"}.items(),
            layout,
            strict=False,
        )
    )
    if layout[3:] and values.number(f"{file}, line {number}: the type", "x", layout[3]):
        raise InputError(f"{file}, line {number}: a table of type {layout[3]} is not read. Export one of frequencies.")
    shares = _numbers(file, frequencies, int(count), "frequency", "a frequency for each sector")
    what = "the bin's upper edge, and its share of each sector"
    table = np.array([_numbers(file, line, int(count) + 1, "count", what) for line in bins])
    edges = factor * np.append(0.0, table[:, 0])
    if len(falls := np.flatnonzero(np.diff(edges)[1:] <= 0)):
        raise InputError(f"{file}, line {bins[falls[0] + 1][0]}: the bins' upper edges must rise. Mend it.")
    if not edges[1]:  # Some programs start with a row for the edge at 0.
        table[1, 1:] += table[0, 1:]
        edges, table = edges[1:], table[1:]

    name = PurePath(file.replace("\\", "/")).stem
    directions = [(offset + 360 * index / count) % 360 for index in range(int(count))]
    given = [Sector(direction, share, 1.0, 2.0) for direction, share in zip(directions, shares, strict=True)]
    sectors = reading.sectors(f"{file}, line {frequencies[0]}", name, given)
    by_sector, shortfall = _by_sector(file, table[:, 1:], np.array([sector.frequency for sector in sectors]))
    sectors = tuple(_fitted(sector, edges, column) for sector, column in zip(sectors, by_sector.T, strict=True))
    overall = by_sector @ [sector.frequency for sector in sectors]
    wind = Histogram(tuple(edges.tolist()), tuple(overall.tolist()))
    turbine = Turbine(name, file, sectors, x=x if x or y else None, y=y if x or y else None, table=wind)
    if shortfall > _SHORTFALL:
        fault = f"its speed bins hold only {100 - 100 * shortfall:.4g} % of the time, so the highest may be lost."
        turbine = with_doubt(reading, turbine, fault)
    reading.add(turbine)
    message = (
        f"{file} gives the wind at a height of {height:g} m. It is used as it stands, so that should be the hub's."
    )
    reading.warnings.append((name, message))


def _by_sector(file: str, table: Floats, frequencies: Floats) -> tuple[Floats, float]:
    """Each sector's bins as fractions, and by what part they fell short of the whole, as in a file cut short."""
    sums, windy = table.sum(axis=0), frequencies > 0
    fractions = table / np.where(sums > 0, sums, 1)
    for whole in (1000, 100, 1):
        if (np.abs(sums[windy] / whole - 1) <= _ROUNDING).all():
            return fractions, float(1 - sums[windy].max() / whole)
    # Counts of records, or hours: each sector's sum is then in proportion to its frequency.
    if sums[windy].all() and np.ptp(frequencies) > 0 and np.abs(sums / sums.sum() - frequencies).max() < 1e-3:
        return fractions, 0.0
    worst = int(np.where(windy, np.abs(sums - 1000), 0).argmax())
    raise InputError(
        f"{file}: the shares of sector {worst + 1} sum to {sums[worst]:.6g}, not 1000 per mille. If the file is cut "
        "short, export it again."
    )


def _fitted(sector: Sector, edges: Floats, shares: Floats) -> Sector:
    """With the Weibull distribution that has the mean and variance of its bins. That is only drawn and listed."""
    if not sector.frequency:
        return sector
    low, high = edges[:-1], edges[1:]
    like = weibull_with_moments(float(shares @ (low + high)) / 2, float(shares @ (low**2 + low * high + high**2)) / 3)
    return sector._replace(a=like.a, k=like.k)
