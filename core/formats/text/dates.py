"""Dates and clock times as a table's time axis. Only their differences matter, so time runs from the first row."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from loadlens.core.formats.text.stamps import PARTS
from loadlens.core.model.arrays import Bools, Floats
from loadlens.core.model.errors import InputError

#: The orders in which a date may be written, once its separators are slashes.
_ORDERS = (
    *("%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%y/%m/%d"),
    *("%d/%b/%Y", "%d/%b/%y", "%Y/%b/%d", "%b/%d/%Y", "%d/%B/%Y", "%B/%d/%Y"),
)
_DAY, _HOUR = pd.Timedelta(days=1), pd.Timedelta(hours=1)
_ISO = "Write times as 2025-08-30 23:59:55.25, or give seconds."

#: Gives the file and line of a row, counted from 0.
Place = Callable[[int], str]


def elapsed(stamps: Sequence[str], place: Place) -> Floats:
    """The seconds from the earliest of these dates and times to each."""
    texts = pd.Series(stamps, dtype="str").str.strip(' "\r\t')
    if not len(texts):
        return np.zeros(0)

    def refuse(wrong: Bools | pd.Series, fault: str) -> None:
        if wrong.any():
            row = int(np.argmax(wrong))
            raise InputError(f"{place(row)}: '{texts[row][:40]}' {fault} {_ISO}")

    moments = _iso_moments(texts)
    if moments is None:
        moments = _other_moments(texts, refuse)
    if not texts.str.contains(r":\d\d[:.,]\d").any():  # As a spreadsheet program saves them, unless told otherwise.
        refuse(moments.duplicated(), "stands in several rows, as the times have lost their seconds.")
    return ((moments - moments.min()) / pd.Timedelta(seconds=1)).to_numpy(dtype=np.float64, copy=True)


def _iso_moments(texts: pd.Series) -> pd.Series | None:
    """The usual spelling, which pandas parses many times as fast as any other."""
    if not re.match(r"\d{4}-\d\d-\d\d", texts[0]):
        return None
    moments = pd.to_datetime(texts, format="ISO8601", utc=True, errors="coerce")
    return None if moments.isna().any() else moments


def _other_moments(texts: pd.Series, refuse: Callable[[pd.Series, str], None]) -> pd.Series:
    parts = texts.str.extract(PARTS)
    dated = bool(parts["date"].notna().any())
    refuse(parts["date" if dated else "clock"].isna(), "is not a date or a time.")
    clocks = parts["clock"].fillna("0:00:00")
    short = clocks.str.fullmatch(r"\d+:\d\d")
    if not dated:
        refuse(short, "may be hours and minutes, or minutes and seconds.")
    in_minutes = clocks.str.fullmatch(r"\d+:\d\d[.,]\d+")
    times = _times_of_day(clocks.mask(in_minutes, "0:" + clocks)) - _offsets(parts["zone"])
    refuse(times.isna(), "is not a time of day.")
    if not dated:  # The clock starts again at midnight, and one of minutes and seconds at each hour.
        period = _HOUR if in_minutes.all() else _DAY
        return times + (times.diff() < -period / 2).cumsum().to_numpy() * period.to_timedelta64()
    codes, dates = pd.factorize(parts["date"].str.replace(r"[-., ]+", "/", regex=True))
    readings = [pd.to_datetime(dates, format=order, errors="coerce") for order in _ORDERS]
    fullest = min(readings, key=lambda days: np.count_nonzero(days.isna()))
    refuse(pd.Series(fullest.isna()[codes]), "is not a date, or is not written as the others are.")
    days = {tuple(reading - reading.min()) for reading in readings if not reading.isna().any()}
    # Of 01/02 and 02/02, the reading in which the record runs through midnight is the one that is meant.
    unbroken = [reading for reading in days if max(reading) == (len(reading) - 1) * _DAY]
    if len(days) > 1 and len(unbroken) != 1:
        refuse(pd.Series(codes > 0), "may have the day or the month first.")
    return times + pd.TimedeltaIndex((unbroken or [*days])[0])[codes]


def _times_of_day(clocks: pd.Series) -> pd.Series:
    half = clocks.str.extract(r"(?i)([ap])m$", expand=False).str.lower()
    plain = clocks.str.replace(r"(?i) ?[ap]m$", "", regex=True).str.replace(r"^(\d+:\d\d)$", r"\1:00", regex=True)
    times = pd.to_timedelta(plain.str.replace(r"(:\d\d:\d\d)[,:]", r"\1.", regex=True), errors="coerce")
    return times.mask(
        half.notna(), times + 12 * _HOUR * ((half == "p").astype(int) - (times // (12 * _HOUR)).fillna(0))
    )


def _offsets(zones: pd.Series) -> pd.Series:
    """How far each time is ahead of UTC."""
    parts = zones.str.extract(r"([-+])(\d\d):?(\d\d)?")
    minutes = 60 * parts[1].astype(float).fillna(0) + parts[2].astype(float).fillna(0)
    return pd.to_timedelta(minutes.mask(parts[0] == "-", -minutes), unit="min")
