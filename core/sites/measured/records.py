"""The winds of one file of measurements."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from loadlens.core.model.arrays import Floats, objects
from loadlens.core.model.climate import Histogram, Weibull
from loadlens.core.model.errors import InputError, suggestion
from loadlens.core.model.notebook import summary
from loadlens.core.model.site import Sector, Turbine, Turbulence
from loadlens.core.sites.measured.cleaning import REASONS, Record, cleaned, stamp
from loadlens.core.sites.measured.columns import Columns, Wind, find_columns
from loadlens.core.sites.measured.stamps import read_stamps, starts_with_date
from loadlens.core.sites.measured.table import Layout, find_layout, read_columns, text_of
from loadlens.core.sites.reader import Source, content_of

MAX_BYTES, MAX_TURBINES = 512 * 10**6, 500
#: With a smaller share of valid records, there is no verdict.
LEAST_VALID = 0.5
#: As a climate, a record is a table of bins this wide in m/s. A bin's σ needs so many records, and is for this slope.
_BIN, _FEWEST, _SLOPE = 0.5, 20, 10.0


def _turbulence(speed: Floats, sigma: Floats) -> Turbulence | None:
    """The σ that does each speed's damage. Measured at the turbine, it has the wakes and needs no quantile added."""
    known = np.isfinite(sigma) & (speed >= 0.5)
    bins = np.rint(speed[known]).astype(int)
    counts, powers = np.bincount(bins), np.bincount(bins, sigma[known] ** _SLOPE)
    if not len(speeds := np.flatnonzero(counts >= _FEWEST)):
        return None
    effective = (powers[speeds] / counts[speeds]) ** (1 / _SLOPE)
    return Turbulence(tuple(map(float, speeds)), tuple(np.round(effective, 4).tolist()), 90.0, _SLOPE, True)


def as_turbine(record: Record, file: str) -> Turbine:
    speed = record.speed[record.valid]
    counts = np.bincount((speed / _BIN).astype(int))
    table = Histogram(tuple((_BIN * np.arange(len(counts) + 1)).tolist()), tuple((counts / len(speed)).tolist()))
    mean = max(speed.mean(), 0.5)
    like = Weibull.from_mean(mean, float(np.clip((max(speed.std(), 0.01) / mean) ** -1.086, 0.5, 20)))  # Justus, 1978.
    share = f"Only {100 * record.valid_share:.3g} % of the measured time has a valid record. Give a fuller one."
    return Turbine(
        record.name,
        file,
        (Sector(None, 1.0, float(like.a), like.k),),
        None if record.sigma is None else _turbulence(speed, record.sigma[record.valid]),
        wind_doubt=share if record.valid_share < LEAST_VALID else None,
        table=table,
    )


@dataclass(frozen=True, repr=False, eq=False)
class WindRecords:
    """What `read_wind_records` gives. `records[name]` is a turbine's measured wind, to give to `what_if` as `site`."""

    _file: str
    _records: tuple[Record, ...]
    #: What was found in the file and how it was settled, each with its turbine or None.
    warnings: tuple[tuple[str | None, str], ...] = ()

    def __repr__(self) -> str:
        return f"<WindRecords: {', '.join(self.names[:8])}{' …' * (len(self.names) > 8)}>"

    def _repr_html_(self) -> str:
        warnings = (
            f"{turbine}: {message}" if turbine and len(self.names) > 1 else message
            for turbine, message in self.warnings
        )
        return summary(self._file, {"Units": "years and m/s"}, self.summary(), warnings)

    def __getitem__(self, name: str) -> Turbine:
        if name not in self.names:
            known = suggestion(str(name), self.names) or f" There are {', '.join(self.names[:20])}."
            raise InputError(f"There is no turbine '{name}' in {self._file}.{known}")
        return as_turbine(self._records[self.names.index(name)], self._file)

    @property
    def names(self) -> tuple[str, ...]:
        """The turbines' or anemometers' names. A file of one that it does not name gives its own."""
        return tuple(record.name for record in self._records)

    def summary(self) -> pd.DataFrame:
        """Each turbine's stretch of time, and how much of it was measured.

        Returns
        -------
        pandas.DataFrame
            A row for each `turbine`: its `start` and `end`, the years `elapsed`, its `records`, the `valid` share of
            the time, the `mean` wind speed in m/s, and whether it has the wind's `deviation`.
        """
        rows = [
            {
                "turbine": record.name,
                "start": str(stamp(record.times[0])),
                "end": str(stamp(record.times[-1] + record.step)),
                "elapsed": record.elapsed,
                "records": len(record.times),
                "valid": record.valid_share,
                "mean": np.nanmean(record.speed),
                "deviation": record.sigma is not None,
            }
            for record in self._records
        ]
        return pd.DataFrame(rows)

    def gaps(self) -> pd.DataFrame:
        """The stretches of time that have no valid record, and count as the average of the others.

        Returns
        -------
        pandas.DataFrame
            A row for each, with its `turbine`, `start`, `end` and `hours`. The `reason` is no record, no value, an
            impossible value or a stuck sensor.
        """
        parts = []
        for record in self._records:
            starts, ends, reasons = record.gaps()
            times = {"start": stamp(starts), "end": stamp(ends)} if len(starts) else {"start": "", "end": ""}
            rest = {"hours": (ends - starts) / 3600, "reason": objects(REASONS)[reasons]}
            parts.append(pd.DataFrame({"turbine": record.name, **times, **rest}))
        return pd.concat(parts, ignore_index=True)


def only_turbine(records: WindRecords, name: str) -> WindRecords:
    return replace(records, _records=(records._records[records.names.index(name)],))


def _numbers(texts: Any, separator: str) -> Floats:
    import pyarrow.compute as pc

    if separator != "," or pc.any(pc.match_substring(texts[:1000], ",")).as_py():
        texts = pc.replace_substring(texts, ",", ".")
    try:
        numbers = pc.cast(pc.if_else(pc.equal(texts, ""), None, texts), pa.float64())
    except pa.ArrowInvalid:  # Words such as #N/A stand for no value.
        texts = pc.replace_substring(texts, "−", "-")
        is_number = pc.match_substring_regex(texts, r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$")
        numbers = pc.cast(pc.if_else(is_number, texts, None), pa.float64())
    values = numbers.to_numpy(zero_copy_only=False)
    return np.where(np.isinf(values), np.nan, values)


def _times(file: str, layout: Layout, columns: Columns, texts: dict[int, Any], notes: list) -> Floats:
    import pyarrow.compute as pc

    parts = [texts[column] for column in columns.time]
    if len(parts) == 5:
        parts = [pc.binary_join_element_wise(*parts[:3], "-"), pc.binary_join_element_wise(*parts[3:], ":")]
    joined = pc.binary_join_element_wise(*parts, " ") if len(parts) > 1 else parts[0]
    sample = max(filter(starts_with_date, joined[:50].to_pylist()), key=len)
    times = read_stamps(file, joined, sample, lambda message: notes.append((None, message)))
    undated = joined.take(np.flatnonzero(np.isnan(times)))
    undated = undated.filter(pc.match_substring_regex(undated, r"\S"))
    if len(undated) > max(5, 0.01 * len(times)) or np.isnan(times).all():
        raise InputError(
            f"{file}: {len(undated):,} rows have no date that can be read, such as '{undated[0].as_py()[:40]}'. "
            "Write them all alike, best as 2024-01-31 10:20."
        )
    if len(undated):
        notes.append((None, f"{len(undated)} row(s) have no date, and are left out: '{undated[0].as_py()[:40]}'."))
    return times


def _deviation(wind: Wind, speed: Floats, texts: dict[int, Any], separator: str) -> Floats | None:
    if not wind.deviation:
        return None
    values = _numbers(texts[wind.deviation[0]], separator)
    if not wind.is_intensity:
        return values * wind.deviation[1]
    return values * speed * (0.01 if np.count_nonzero(values > 1) > np.count_nonzero(values > 0) / 2 else 1.0)


def _records(file: str, layout: Layout, columns: Columns, text: str, notes: list) -> Iterator[Record]:
    of_winds = [column[0] for wind in columns.winds for column in (wind.speed, wind.deviation) if column]
    texts = read_columns(
        text, layout, {*columns.time, *of_winds, *([] if columns.turbine is None else [columns.turbine])}
    )
    times = _times(file, layout, columns, texts, notes)
    dated = np.flatnonzero(~np.isnan(times))
    groups = {"": dated}
    if columns.turbine is not None:
        codes, names = pd.factorize(pd.Series(texts[columns.turbine].take(dated), dtype="str"))
        order = np.argsort(codes, kind="stable")
        groups = dict(zip(names, np.split(dated[order], np.cumsum(np.bincount(codes))[:-1]), strict=False))
        if "" in groups:
            raise InputError(f"{file}: {len(groups['']):,} rows name no turbine. Fill in that column.")
    if len(groups) * len(columns.winds) > MAX_TURBINES:
        raise InputError(f"{file} has over {MAX_TURBINES} turbines, which is the limit. Split it.")
    for wind in columns.winds:
        speed = _numbers(texts[wind.speed[0]], layout.separator) * wind.speed[1]
        sigma = _deviation(wind, speed, texts, layout.separator)
        for group, rows in groups.items():
            name = f"{group} {wind.name}".strip() or PurePath(file).stem
            place = f"{file}, {name}" if group or wind.name else file
            note = partial(lambda turbine, message: notes.append((turbine, message)), name)
            yield cleaned(place, name, times[rows], speed[rows], None if sigma is None else sigma[rows], note)


def read_wind_records(source: Source) -> WindRecords:
    """Read measured 10-minute wind speeds, as a SCADA system or a mast's logger exports them.

    Parameters
    ----------
    source : path or (str, bytes)
        A table of text or a spreadsheet, or a name with such a file's bytes. It has the date and time, and the mean
        wind speed. It may have the wind's deviation, and several turbines: named in a column, or side by side.

    Returns
    -------
    WindRecords
        Each turbine's record.
    """
    file, data = content_of(source, MAX_BYTES)
    if len(data) > MAX_BYTES:
        raise InputError(f"{file} is over {MAX_BYTES // 10**6} MB, which is the limit. Export only the wind's columns.")
    text, notes = text_of(file, data), list[tuple[str | None, str]]()
    columns = find_columns(file, layout := find_layout(file, text))
    if columns.unused:
        used = layout.headings[columns.winds[0].speed[0]]
        notes.append((None, f"The wind is that of '{used}', and not of '{columns.unused[0]}' or its like."))
    try:
        records = tuple(_records(file, layout, columns, text, notes))
    except pa.ArrowInvalid as error:
        raise InputError(f"{file} is no table throughout ({str(error)[:120]}). Export it again.") from None
    return WindRecords(file, records, tuple(notes))


def is_wind_record(path: Path) -> bool:
    """Whether the start of a file of text reads as one."""
    with suppress(OSError, InputError), path.open("rb") as file:
        return bool(read_wind_records((path.name, file.read(32_768).rpartition(b"\n")[0])))
    return False
