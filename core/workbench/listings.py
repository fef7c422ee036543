"""What a recording is, and its raw values."""

from typing import Any

import numpy as np
import pandas as pd

from loadlens.core.workbench import arguments
from loadlens.core.workbench.sheet import Sheet


def information(sheet: Sheet) -> dict[str, Any]:
    timeline = sheet.timeline
    return {
        "channels": len(sheet.columns),
        "samples": len(sheet.time),
        "start": float(sheet.time[0]),
        "end": float(sheet.time[-1]),
        "duration": timeline.window().duration,
        "step": timeline.usual_step,
        "even": timeline.step is not None,
        "gaps": len(timeline.gaps),
        "warnings": [*dict.fromkeys(sheet.notes), *timeline.warnings()],
    }


def channels(sheet: Sheet) -> pd.DataFrame:
    rows = [
        (c.key, c.channel.nr, c.channel.name, c.channel.unit, c.channel.description, c.group, c.lazy is None)
        for c in sheet.columns
    ]
    return pd.DataFrame(rows, columns=["key", "nr", "name", "unit", "description", "group", "is_time"])


def gaps(sheet: Sheet) -> pd.DataFrame:
    after = sheet.timeline.gaps
    return pd.DataFrame({"start": sheet.time[after - 1], "end": sheet.time[after]})


def series(sheet: Sheet, chosen: object, rows: slice, offset: object, limit: object) -> pd.DataFrame:
    first = min(rows.start + arguments.whole("offset", offset, 0, 10**12), rows.stop)
    last = rows.stop if limit is None else min(first + arguments.whole("limit", limit, 0, 10**12), rows.stop)
    columns = list(dict.fromkeys([sheet.clock, *sheet.chosen(chosen)]))
    table = np.empty((len(columns), last - first))
    for row, values in zip(table, sheet.each(columns), strict=True):
        row[:] = values[first:last]
    return pd.DataFrame(table.T, pd.RangeIndex(first, last), [column.key for column in columns], copy=False)
