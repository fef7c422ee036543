"""A cheap fingerprint of a run's files, which tells whether their content is what the store has read."""

import hashlib
import os

from loadlens.core.model.errors import InputError
from loadlens.core.store.listing import Listing

#: A run of up to this many bytes is taken whole. Of a larger one, evenly spread blocks of each file are taken.
#: These are part of the store's format: with other values, no stored fingerprint would match.
WHOLE_BYTES = 512 * 2**10
BLOCKS = 16
BLOCK_BYTES = 16 * 2**10

#: The key of the fingerprints among a segment's columns.
FINGERPRINT = "fingerprint"


def _add_file(digest: "hashlib._Hash", path: os.PathLike[str], whole: bool) -> None:
    with open(path, "rb", buffering=0) as stream:  # noqa: PTH123
        size = os.fstat(stream.fileno()).st_size
        digest.update(size.to_bytes(8, "little"))
        if whole or size <= BLOCKS * BLOCK_BYTES:
            digest.update(stream.read(size))
            return
        for block in range(BLOCKS):
            stream.seek(block * (size - BLOCK_BYTES) // (BLOCKS - 1))
            digest.update(stream.read(BLOCK_BYTES))


def fingerprint(listing: Listing, file: str, size: int) -> int | None:
    """Of a run whose files have `size` bytes in all. None if they cannot be read.

    It has 48 bits, so a float64 holds it exactly. Neither the files' names nor their times bear on it.
    """
    digest = hashlib.sha256(listing.cases.get(file, "").encode(errors="replace"))
    try:
        path = listing.readable(file)
        for name in listing.members[file]:
            _add_file(digest, path if name == path.name else path.with_name(name), size <= WHOLE_BYTES)
    except (OSError, InputError):
        return None
    return int.from_bytes(digest.digest()[:6], "little")
