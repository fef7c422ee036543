"""A recipe's packed bytes as a segment holds them: in blocks that are each compressed with Zstandard.

A block has its two sizes, unpacked and compressed, as little-endian 64-bit integers before it. So segments merge by
joining their blocks, with nothing compressed again.
"""

import struct

import numpy as np
import pyarrow as pa

from loadlens.core.model.arrays import Bytes

_SIZES = struct.Struct("<QQ")


def compressed(data: Bytes) -> Bytes:
    if not len(data):
        return data
    block = pa.Codec("zstd", compression_level=1).compress(data, asbytes=True)
    return np.frombuffer(_SIZES.pack(len(data), len(block)) + block, dtype=np.uint8)


def decompressed(blocks: Bytes) -> Bytes:
    parts, at = [np.zeros(0, dtype=np.uint8)], 0
    while at < len(blocks):
        size, length = _SIZES.unpack_from(blocks.data, at)
        at += _SIZES.size + length
        parts.append(np.frombuffer(pa.Codec("zstd").decompress(blocks[at - length : at], size), dtype=np.uint8))
    return np.concatenate(parts)
