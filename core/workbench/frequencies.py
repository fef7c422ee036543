"""Spectra of a window of a recording, and the rotor's frequencies to hold them against."""

import math

import numpy as np
import pandas as pd

from loadlens.core.analysis import spectral
from loadlens.core.analysis.units import unit_key
from loadlens.core.model.errors import InputError
from loadlens.core.workbench import arguments
from loadlens.core.workbench.distributions import complete
from loadlens.core.workbench.sheet import Sheet
from loadlens.core.workbench.timeline import Window
from loadlens.core.workbook.channels import matching

HARMONICS = (1, 3, 6)
#: The fewest samples in half a segment.
_HALF_SEGMENT = 4

#: `1/s` is left out: it is written for both rad/s and Hz.
_HERTZ = {
    **dict.fromkeys(("rpm", "1/min", "r/min", "rev/min"), 1 / 60),
    **dict.fromkeys(("rad/s", "rad/sec", "rads1"), 1 / (2 * math.pi)),
    **dict.fromkeys(("deg/s", "deg/sec", "°/s"), 1 / 360),
    **dict.fromkeys(("hz", "rps", "rev/s"), 1.0),
}
#: Patterns for "name | description", the best first.
_ROTOR_SPEED = (
    r"(rotspeed|rotor[ _-]?(speed|rpm)|rtspeed|lss(tip|gag)v(xa|xs)?)( #\d+)? \|",
    r".*\| rotor speed$",
    r"omega( #\d+)? \|",
    r"bea\d angle_speed.*\| shaft_?rot",
)


def psd(sheet: Sheet, channel: object, window: Window, segments: object) -> pd.DataFrame:
    count, step = arguments.whole("segments", segments, 1, 10**6), sheet.timeline.even(window, "a spectrum")
    values = complete(sheet, channel, window)
    if len(values) < (needed := _HALF_SEGMENT * (count + 1)):
        raise InputError(
            f"a spectrum in {count:,} segments needs {needed:,} samples, and there are {len(values):,}. "
            "Choose fewer segments or a longer time."
        )
    ripple = values - values[0]  # Exactly zero for a constant, whose mean may not be exact.
    frequency, density = spectral.welch(ripple, step, count)
    variance = float(ripple.var())
    frame = pd.DataFrame({"frequency": frequency, "psd": density})
    frame["normalised"] = frequency * density / (variance or np.nan)
    frame.attrs.update(mean=float(values.mean()), std=math.sqrt(variance), resolution=float(frequency[0]))
    return frame


def kaimal(
    sheet: Sheet, channel: object, window: Window, standard: object, length: object, speed: object, segments: object
) -> pd.DataFrame:
    model, column = arguments.choice("standard", standard, spectral.KAIMAL), sheet.column(channel)
    measured = psd(sheet, channel, window, segments)
    frequency, mean, std = measured["frequency"].to_numpy(), measured.attrs["mean"], measured.attrs["std"]
    if not std:
        raise InputError(f"'{column.key}' is constant, so it has no spectrum. Choose a turbulent wind speed.")
    if speed is None and unit_key(column.channel.unit) not in ("m/s", "ms1", "mps", ""):
        raise InputError(f"'{column.key}' is in {column.channel.unit}. Choose a wind speed in m/s, or give the speed.")
    if speed is None and mean <= std:
        raise InputError(
            f"the mean of '{column.key}', {mean:.3g}, is too small to be the wind speed. Give the mean wind speed."
        )
    wind = mean if speed is None else arguments.positive("speed", speed)
    if length is None:  # Removing each segment's mean takes a part of the lowest frequency with it.
        scale = spectral.fit_length(frequency[1:], measured["normalised"].to_numpy()[1:], wind, model)
    else:
        scale = arguments.positive("length", length)
    if scale is None:
        low, high = spectral.LENGTHS
        raise InputError(f"no length scale from {low:g} to {high:,.0f} m fits '{column.key}'. Give one.")
    normalised = spectral.kaimal(frequency, scale, wind, model)
    frame = pd.DataFrame({"frequency": frequency, "psd": normalised * std**2 / frequency, "normalised": normalised})
    frame.attrs.update(length=scale, fitted=length is None, speed=wind, std=std)
    return frame


def rotor_speed(sheet: Sheet) -> str | None:
    speeds = [channel for channel in sheet.layout.channels if unit_key(channel.unit) in _HERTZ]
    return next((channel.name for channel in matching(speeds, _ROTOR_SPEED)), None)


def harmonics(sheet: Sheet, channel: object, window: Window) -> pd.DataFrame:
    channel, rows = rotor_speed(sheet) if channel is None else channel, []
    if channel is not None:
        column = sheet.column(channel)
        hertz = _HERTZ.get(unit_key(column.channel.unit))
        if hertz is None:
            raise InputError(
                f"'{column.key}' has the unit '{column.channel.unit}', not rpm, rad/s, deg/s or Hz. "
                "Choose the rotor's speed, or rename this channel with its unit."
            )
        speed = complete(sheet, channel, window)
        if speed.min() < 0 < speed.max() and abs(speed.mean()) < speed.std() / 2:
            raise InputError(
                f"'{column.key}' swings about zero, so the rotor has no one frequency. "
                "If an edit took its mean away, leave it out of that edit."
            )
        turns = np.abs(speed) * hertz
        rows = [(f"{n}P", n * turns.mean(), n * turns.min(), n * turns.max(), column.key) for n in HARMONICS]
    return pd.DataFrame(rows, columns=["harmonic", "frequency", "low", "high", "key"])
