"""What the formats built on HDF5 share."""

import io
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import h5py
import numpy as np

from loadlens.core.formats.limits import MAX_BYTES
from loadlens.core.formats.source import Source, SourceReader
from loadlens.core.formats.text.decoding import decode
from loadlens.core.model.errors import InputError

#: No compression packs tighter than this. A dataset that claims to was declared but never written.
_MAX_RATIO = 2000
#: An object in a global heap starts with its index and its length.
_HEAP_HEADER = struct.Struct("<H6xQ")


class _HeapCheck(io.RawIOBase):
    """Checks each heap of strings as HDF5 comes to read it. On a damaged one the library loops for ever."""

    def readinto(self, buffer: Any) -> int:
        count = super().readinto(buffer) or 0
        if bytes(memoryview(buffer)[:5]) == b"GCOL\1":
            end = self.tell()
            self._check_heap(end - count)
            self.seek(end)
        return count

    def _check_heap(self, start: int) -> None:
        size = self._header(start)[1]
        at = _HEAP_HEADER.size
        while at + _HEAP_HEADER.size <= size:
            index, length = self._header(start + at)
            # Object 0 is the free space, and its length includes its header.
            at += _HEAP_HEADER.size + -(-length // 8) * 8 if index else length
            if at > size or not (index or length):
                raise OSError(f"the heap at byte {start} is damaged")

    def _header(self, at: int) -> tuple[int, int]:
        self.seek(at)
        header = bytearray(_HEAP_HEADER.size)
        count = super().readinto(header)
        return _HEAP_HEADER.unpack(header[:count])


class _CheckedFile(_HeapCheck, io.FileIO):
    pass


class CheckedSource(_HeapCheck, SourceReader):
    """For a file that HDF5 keeps open for long, or that is only in memory."""


@contextmanager
def opened(source: Source) -> Iterator[h5py.File]:
    with _CheckedFile(source.path) as handle, h5py.File(handle, "r") as file:
        yield file
    source.check_unchanged()


def attribute(item: h5py.HLObject, name: str, default: Any = None) -> Any:
    if name not in item.attrs:
        return default
    if not _is_plain(item.attrs.get_id(name).dtype):
        raise ValueError(f"the attribute '{name}' is neither a number nor text")
    return item.attrs[name]


def check_attributes(item: h5py.HLObject) -> None:
    """Refuse an attribute that has been damaged into a list, before a library that reads them all crashes on it."""
    for name in item.attrs:
        attribute_id = item.attrs.get_id(name)
        dtype, listed = attribute_id.dtype, h5py.check_vlen_dtype(attribute_id.dtype)
        if name == "DIMENSION_LIST":
            is_sound = attribute_id.shape == (getattr(item, "ndim", None),) and listed == h5py.ref_dtype
        else:
            is_sound = listed is None or _is_plain(dtype)
        if not is_sound:
            raise ValueError(f"the attribute '{name}' of '{item.name}' is damaged")


def _is_plain(dtype: np.dtype) -> bool:
    """Numbers or text. Reading any other type, which is what damage makes of these, can crash HDF5."""
    return dtype.kind in "fiub" or h5py.check_string_dtype(dtype) is not None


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


def contents(dataset: Any) -> np.ndarray:
    """All of a small dataset."""
    if isinstance(dataset, h5py.Dataset) and not _is_plain(dataset.dtype):
        raise ValueError(f"'{dataset.name}' holds neither numbers nor text")
    return np.array(dataset[...])


def text(value: Any) -> str:
    """An attribute or element as text, be it bytes, a string or an array of one."""
    if isinstance(value, h5py.Empty) or value is None:
        return ""
    if isinstance(value, np.ndarray):
        return text(value.flat[0]) if value.size else ""
    raw = value if isinstance(value, bytes) else str(value).encode(errors="surrogateescape")
    return decode(raw).strip(" \0")
