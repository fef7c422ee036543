"""From the numbers that a NetCDF variable stores to physical values, by the CF conventions."""

import warnings
from collections.abc import Iterator

import numpy as np
import xarray as xr

from loadlens.core.formats.hdf import text
from loadlens.core.model.arrays import Floats

_PACKING = ("scale_factor", "add_offset")
_LIMITS: dict[str, tuple[np.ufunc, ...]] = {
    "valid_range": (np.less, np.greater),
    "valid_min": (np.less,),
    "valid_max": (np.greater,),
}
#: What NetCDF leaves where nothing was written, in a variable that names no fill value.
_DEFAULT_FILL = {
    "f4": 15 * 2.0**119,
    "f8": 15 * 2.0**119,
    "i2": -(2**15) + 1,
    "i4": -(2**31) + 1,
    "i8": -(2**63) + 2,
    "u4": 2**32 - 1,
    "u8": 2**64 - 2,
}

# That a variable has several marks for a missing value is no news to a user. Only `physical` uses this name.
warnings.filterwarnings("ignore", "variable 'loadlens_channel' has multiple fill values")


def note(variable: xr.Variable, *keys: str) -> str:
    """The first of these attributes that has any text."""
    return next((found for key in keys if (found := text(variable.attrs.get(key)))), "")


def physical(stored: np.ndarray, variable: xr.Variable) -> Floats:
    """Some stored numbers of a variable in double precision, with NaN for those marked as missing or invalid."""
    attributes, written_type = variable.attrs, stored.dtype
    if note(variable, "_Unsigned").lower() == "true":
        stored = stored.view(written_type.str.replace("i", "u"))
    fill = attributes.get("_FillValue", _DEFAULT_FILL.get(written_type.str[1:]))
    given = [np.ravel(mark) for mark in (fill, attributes.get("missing_value")) if mark is not None]
    # xarray would follow the precision of these two.
    packing = {key: np.float64(np.ravel(attributes[key])[0]) for key in _PACKING if key in attributes}
    with np.errstate(all="ignore"):
        marks = [mark for group in given for mark in group.astype(written_type).view(stored.dtype)]
        marks = [mark for mark in marks if (stored == mark).any()]
        values = stored.astype(np.float64)
        if packing or marks:
            encoding = packing | {"missing_value": np.array(marks, dtype=np.float64)}
            packed = xr.Dataset({"loadlens_channel": ("time", values, encoding)})
            values = xr.decode_cf(packed, decode_times=False).variables["loadlens_channel"].to_numpy()
        values[~np.isfinite(values)] = np.nan
        for limit, is_beyond in _valid_limits(variable):
            if packing and limit.dtype.kind == "f" and limit.dtype.str[1:] != written_type.str[1:]:
                # The conventions ask for limits in the packed type. In another, writers mean physical values.
                values[is_beyond(values.astype(limit.dtype), limit)] = np.nan
            elif written_type.kind == "f" or limit.dtype.str[1:] == written_type.str[1:]:
                values[is_beyond(stored, limit.astype(written_type).view(stored.dtype))] = np.nan
            else:
                values[is_beyond(stored, limit)] = np.nan
    return values


def _valid_limits(variable: xr.Variable) -> Iterator[tuple[np.ndarray, np.ufunc]]:
    """Each limit of the valid values, with the comparison that is true beyond it. xarray does not apply these."""
    for key, comparisons in _LIMITS.items():
        if key in variable.attrs:
            limits = np.ravel(variable.attrs[key])
            if limits.dtype.kind not in "fiu":
                limits = np.array(note(variable, key).strip("[]()").replace(",", " ").split(), dtype=np.float64)
            if len(limits) != len(comparisons):
                raise ValueError(f"the attribute {key} must have {len(comparisons)} number(s)")
            yield from zip(np.sort(limits)[:, None], comparisons, strict=True)
