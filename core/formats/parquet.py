"""Apache Parquet, through pyarrow."""

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from loadlens.core.formats.assemble import bare_unit, is_time
from loadlens.core.formats.columns import Column, from_columns
from loadlens.core.formats.limits import check_values
from loadlens.core.formats.source import Source
from loadlens.core.formats.text import dates
from loadlens.core.formats.text.decoding import decode
from loadlens.core.formats.text.headings import split_unit
from loadlens.core.formats.text.stamps import is_stamp
from loadlens.core.model.series import TimeSeries


def read(source: Source) -> TimeSeries:
    path = source.path
    try:
        with path.open("rb") as stream, parquet.ParquetFile(stream) as file:
            check_values(path, file.metadata.num_rows * file.metadata.num_columns)
            table = file.read(use_threads=False)
        frame = table.to_pandas(use_threads=False)
    except pa.ArrowException as error:
        raise ValueError(error) from error
    if frame.index.name is not None or frame.index.dtype.kind in "mM":  # pandas keeps the time as its index.
        frame = frame.reset_index(names=frame.index.name or "Time", allow_duplicates=True)
    notes = {field.name: field.metadata or {} for field in table.schema}
    columns, others = [], []
    for heading, cells in frame.items():
        name, unit = split_unit(str(heading))
        stated = notes.get(str(heading), {})
        unit = unit or bare_unit(decode(stated.get(b"unit") or stated.get(b"units") or b""))
        if cells.dtype.kind in "mM":
            plain = cells.dt.tz_convert(None) if isinstance(cells.dtype, pd.DatetimeTZDtype) else cells
            columns.append(Column(name, plain.to_numpy()))
        elif cells.dtype.kind in "fiub":
            values = cells.to_numpy(dtype=np.float64, na_value=np.nan)
            columns.append(Column(name, values, unit, decode(stated.get(b"description", b""))))
        elif is_time(name) and len(cells) and is_stamp(str(cells.iloc[0])):
            seconds = dates.elapsed(cells.map(str).tolist(), lambda row: f"{path}, row {row + 1}")
            columns.append(Column(name, seconds, "s"))
        else:
            others.append(name)
    warning = f"{path.name}: left out, as they hold no numbers: {', '.join(others[:20])}."
    return from_columns(path, columns, [warning] if others else [])
