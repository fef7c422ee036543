"""The Bearings sheet: parts that turn or swing under a load."""

import math
import re
from collections.abc import Mapping
from functools import partial

from loadlens.core.model.components import Bearing, Source
from loadlens.core.workbook.components.rows import PartSheet, need, paired_sources, part_name, read_source
from loadlens.core.workbook.sheet_table import Row
from loadlens.core.workbook.values import POSITIVE, Lookup, NumberRange

BEARINGS = PartSheet(
    "Bearings", ("Name", "Load", "Speed", "Angle", "Exponent", "Capacity", "Description"), ("Exponent", "Capacity")
)


def _exponent(number: Lookup, text: str) -> float:
    """A slash divides nowhere else, but this is how ISO 281 writes the exponent of rollers."""
    if re.fullmatch(r"(?i)10\s*/\s*3|rollers?", text):
        return 10 / 3
    return 3.0 if re.fullmatch(r"(?i)balls?", text) else NumberRange(1, 30, closed=True).parser(number)(text)


def read_bearing(row: Row, known: Mapping[str, Source], number: Lookup) -> Bearing:
    need(row, "Load", "name the sensor of the load.")
    need(row, "Exponent", "give the life exponent: 3 for balls, or 10/3 for rollers.")
    swings = row.has("angle")
    if swings == row.has("speed"):
        mend = "Give Speed for a part that turns, or Angle for one that swings."
        row.problem(
            "speed", f"the row has {'both' if swings else 'neither'} Speed {'and' if swings else 'nor'} Angle. {mend}"
        )
    motion = read_source(row, "angle", known, "angle") if swings else read_source(row, "speed", known, "speed")
    return Bearing(
        name=part_name(row),
        sources=paired_sources(row, {"angle" if swings else "speed": motion, "load": read_source(row, "load", known)}),
        swings=swings,
        exponent=row.read("exponent", partial(_exponent, number), math.nan),
        capacity=row.read("capacity", POSITIVE.parser(number), None),
        description=row.label("description"),
    )
