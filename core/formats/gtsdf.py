"""The general time series data format (gtsdf): blocks of samples in HDF5, each with its own packing."""

import re

import h5py
import numpy as np

from loadlens.core.formats.assemble import TIME, assemble, bare_unit, channel_table
from loadlens.core.formats.hdf import attribute, contents, member, opened, text
from loadlens.core.formats.limits import check_shape
from loadlens.core.formats.source import BLOCK_BYTES, Source
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import Channel, TimeSeries


def is_gtsdf(file: h5py.File) -> bool:
    return text(attribute(file, "type")).lower() == "general time series data format"


def read(source: Source, file: h5py.File) -> TimeSeries:
    path = source.path
    blocks, warnings = _whole_blocks(source, file)
    if not blocks:
        raise InputError(f"{path} has a header but no samples. See whether the simulation started.")
    shapes = [member(source, block, "data").shape for block in blocks]
    if any(len(shape) != 2 or shape[1] != shapes[0][1] for shape in shapes):
        raise InputError(f"{path}: its blocks differ in their channels. Write the file again.")
    width = shapes[0][1]
    check_shape(path, width, sum(shape[0] for shape in shapes))
    time = np.concatenate([_time(source, block, shape[0]) for block, shape in zip(blocks, shapes, strict=True)])
    packing = {
        block.name: (
            _vector(source, block, "gains", width, 1.0),
            _vector(source, block, "offsets", width, 0.0),
        )
        for block in blocks
    }

    def fill(columns: Ints, out: Floats) -> None:
        at = 0
        with opened(source) as again:
            for name, (gains, offsets) in packing.items():
                data = again[name]["data"]
                _unpack(data, gains, offsets, columns, out[:, at : at + len(data)])
                at += len(data)

    return assemble(path, _channels(source, file, width), time, fill, warnings)


def _whole_blocks(source: Source, file: h5py.File) -> tuple[list[h5py.Group], list[str]]:
    """The blocks up to the first that a crash left out or unfinished."""
    names = {int(name[5:]): name for name in file if re.fullmatch(r"block\d+", text(name))}
    claimed = max(int(np.ravel(attribute(file, "no_blocks", 0))[0]), max(names, default=-1) + 1)
    blocks: list[h5py.Group] = []
    while len(blocks) in names:
        block = member(source, file, names[len(blocks)])
        if not isinstance(block, h5py.Group) or not isinstance(member(source, block, "data"), h5py.Dataset):
            break
        kind = block["data"].dtype.kind
        if kind not in "fiu":
            raise InputError(f"{source.path}: {block.name}/data does not hold numbers. Write the file again.")
        if kind != "f" and "gains" not in block and blocks and "gains" in blocks[0]:
            break
        blocks.append(block)
    short = f"{source.path.name} is truncated: only the first {len(blocks)} of its {claimed} blocks are whole."
    return blocks, [short] if len(blocks) < claimed else []


def _vector(source: Source, block: h5py.Group, name: str, length: int, default: float | Floats) -> Floats:
    dataset = member(source, block, name)
    if dataset is None:
        return np.full(length, default)
    if not isinstance(dataset, h5py.Dataset) or dataset.size != length:
        raise InputError(f"{source.path}: {block.name}/{name} must have {length} values. Write the file again.")
    with np.errstate(invalid="ignore"):
        return np.ravel(contents(dataset)).astype(np.float64)


def _time(source: Source, block: h5py.Group, samples: int) -> Floats:
    step, start = (float(np.ravel(attribute(block, *key))[0]) for key in (("time_step", 1), ("time_start", 0)))
    with np.errstate(all="ignore"):
        return _vector(source, block, "time", samples, np.arange(samples, dtype=np.float64)) * step + start


def _channels(source: Source, file: h5py.File, width: int) -> tuple[Channel, ...]:
    def listed(kind: str, defaults: list[str]) -> list[str]:
        dataset = member(source, file, f"attribute_{kind}")
        if dataset is not None and getattr(dataset, "size", None) != width:
            raise InputError(f"{source.path}: attribute_{kind} must have {width} entries. Write the file again.")
        return defaults if dataset is None else [text(entry) for entry in np.ravel(contents(dataset))]

    names = listed("names", [f"Channel {nr}" for nr in range(2, width + 2)])
    units = map(bare_unit, listed("units", [""] * width))
    return channel_table((TIME, *zip(names, units, listed("descriptions", [""] * width), strict=True)))


def _unpack(data: h5py.Dataset, gains: Floats, offsets: Floats, columns: Ints, out: Floats) -> None:
    rows = np.flatnonzero(columns >= 0)
    wanted = columns[rows]
    count = max(1, BLOCK_BYTES // (8 * len(gains)), data.chunks[0] if data.chunks else 1)
    # Whole rows are one read from a plain dataset; a chunked one is read only where the channels lie.
    low, high = (wanted.min(), wanted.max() + 1) if data.chunks else (0, len(gains))
    for at in range(0, len(data), count):
        stored = data[at : at + count, low:high].T[wanted - low]
        with np.errstate(all="ignore"):
            values = stored * gains[wanted, None] + offsets[wanted, None]
        missing = stored == np.iinfo(stored.dtype).max if stored.dtype.kind in "iu" else False
        values[missing | ~np.isfinite(values)] = np.nan
        out[rows, at : at + count] = values
