"""What a workbook says of response surfaces: a DLC's tags, the design's own conditions, and the thrust curve."""

import re
from collections.abc import Sequence
from itertools import pairwise

from loadlens.core.model.basis import LoadCase
from loadlens.core.model.errors import Cell, InputError
from loadlens.core.model.site import DesignClass, ThrustCurve
from loadlens.core.workbook.naming import tag_name
from loadlens.core.workbook.sheet_table import Row, SheetTable
from loadlens.core.workbook.spreadsheet.grid import Grid
from loadlens.core.workbook.values import ANY, NO, SPEED, YES, NumberRange
from loadlens.core.workbook.variables import Variables

MOST_TAGS = 8
#: The conditions that the design class has, with the variables that give them.
_OF_CLASS = {"iref": "iec_wt_class with its letter, such as 1B, or Iref", "shear": "shear", "density": "density"}
_OF_CLASS |= {"inflow": "inflow"}


def surface_tags(text: str) -> tuple[str, ...]:
    """The wind speed is always among a surface's inputs, so it may be named or not."""
    if text.casefold() in NO:
        return ()
    names = [tag_name(name) for name in re.split(r"(?i)[\s,;/+&()]+|\band\b", text) if name]
    tags = tuple(dict.fromkeys(name for name in names if name != "wsp"))
    if text.casefold() in YES or not tags or {"s", "dlc"} & set(tags):
        raise InputError("name the tags that vary besides the wind speed and the seed, such as: sigma, shear, density.")
    if len(tags) > MOST_TAGS:
        raise InputError(f"a surface takes at most {MOST_TAGS} tags. Name those that matter most.")
    return tags


def check_surface(row: Row, case: LoadCase, listed: bool) -> None:
    """`listed`: the Runs sheet gives the DLC's probabilities."""
    others = {"measured records": case.measured, "a scatter table": case.scatter_tags, "probabilities in Runs": listed}
    for what in (what for what, has in others.items() if has):
        row.problem("surface", f"the DLC has {what} too, which a surface cannot take. Clear one of the two.")
    speeds = case.tag("wsp").values
    if not row.table.report.has_problems(row.table.grid) and not (speeds and min(map(float, speeds)) > 0):
        row.problem("wsp", "a surface is read at the centres of wind bins above 0. Give them, such as 4:2:24.")


def condition_of(design: DesignClass, tag: str) -> str:
    """Turbulence is followed as `iref`, in whichever unit the runs have it."""
    return "iref" if design.is_turbulence(tag) else tag


def design_conditions(cases: Sequence[LoadCase], design: DesignClass, variables: Variables) -> dict[str, float]:
    conditions = {}
    for case in (case for case in cases if case.surface):
        names = [condition_of(design, tag) for tag in case.surface]
        if names.count("iref") > 1:
            variables.report.problem(case.cells["surface"], "two of these tags are the turbulence. Name one.")
        for name in names:
            of_class = name in _OF_CLASS
            value = getattr(design, name) if of_class else variables.read(name, ANY.parser(variables.number), None)
            if value is not None:
                conditions[name] = value
            elif of_class or not variables.has(name):
                message = f"the design's own {name} is not known. Give the variable {_OF_CLASS.get(name, name)}."
                variables.report.problem(case.cells["surface"], message)
    return conditions


def read_thrust(grid: Grid | None, variables: Variables) -> ThrustCurve | None:
    """The sheet Thrust. One without a column Ct is the user's own, and is not read."""
    if grid is None:
        return None
    table = SheetTable.find(grid, ("WSP", "Ct"), variables.report)
    speed = next((key for key in table.columns if re.match(r"wsp|wind|[uv]\b", key)), None)
    if "ct" not in table.columns or speed is None:
        variables.report.remark(
            "unread", Cell(grid.name, ""), "it is not read. A thrust curve has the columns WSP and Ct."
        )
        return None
    points = []
    for row in table.rows([speed, "ct"]):
        if row.has(speed) != row.has("ct"):
            row.problem("ct" if row.has(speed) else speed, "the value is missing. Give it, or clear the row.")
        coefficient = row.read("ct", NumberRange(0, 2.5, closed=True).parser(variables.number), None)
        points.append((row.read(speed, SPEED.parser(variables.number), None), coefficient))
    given = sorted((wsp, ct) for wsp, ct in points if wsp is not None and ct is not None)
    if len(given) < 2 or any(low[0] == high[0] for low, high in pairwise(given)):
        if not variables.report.has_problems(grid):
            variables.report.problem(
                Cell(grid.name, ""), "a thrust curve has two or more wind speeds, each once. Mend it."
            )
        return None
    return ThrustCurve(*zip(*given, strict=True))
