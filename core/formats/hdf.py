"""What the formats built on HDF5 share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import h5py
import numpy as np

from loadlens.core.formats.limits import MAX_BYTES
from loadlens.core.formats.source import Source, decode
from loadlens.core.model.errors import InputError

#: No compression packs tighter than this. A dataset that claims to was declared but never written.
_MAX_RATIO = 2000


@contextmanager
def opened(source: Source) -> Iterator[h5py.File]:
    # Locks fail on many network drives, and a reader needs none.
    with h5py.File(source.path, "r", locking=False) as file:
        yield file
    source.check_unchanged()


def member(source: Source, group: h5py.Group, name: str) -> Any:
    """A group's dataset or group, or None. It must lie in this file, and be of a size that could."""
    link = group.get(name, getlink=True)
    if link is None:
        return None
    item = group[name] if isinstance(link, h5py.HardLink) else None
    is_data = isinstance(item, h5py.Dataset)
    if item is None or (is_data and (item.external or item.is_virtual)):
        raise InputError(f"{source.path}: '{name}' is a link to other data. Write the data into the file.")
    if is_data and item.nbytes > min(MAX_BYTES * 8, source.size * _MAX_RATIO):
        raise InputError(
            f"{source.path}: '{name}' claims {item.size:,} values, more than the file can hold. "
            "It is damaged: write it again."
        )
    return item


def text(value: Any) -> str:
    """An attribute or element as text, be it bytes, a string or an array of one."""
    if isinstance(value, h5py.Empty) or value is None:
        return ""
    if isinstance(value, np.ndarray):
        return text(value.flat[0]) if value.size else ""
    raw = value if isinstance(value, bytes) else str(value).encode(errors="surrogateescape")
    return decode(raw).strip(" \0")
