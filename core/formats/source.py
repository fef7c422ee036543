"""Access to a result file's bytes. No handle stays open between calls."""

import codecs
import io
import os
import stat
import struct
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from loadlens.core.formats.limits import MAX_BYTES, MAX_HEADER_BYTES, MAX_TEXT_BYTES, check_size
from loadlens.core.formats.module_names import modules_by_run
from loadlens.core.formats.text.decoding import to_text
from loadlens.core.model.errors import InputError

#: Read on opening: enough to recognise any format, and all of a short run.
HEAD_BYTES = 1 << 17
BLOCK_BYTES = 1 << 22
#: Small enough to be parsed while it is still in the cache.
TEXT_BLOCK_BYTES = 1 << 19

#: What libraries and plugins raise on a damaged file.
_DAMAGE = (OSError, ValueError, LookupError, ArithmeticError, TypeError, EOFError, RuntimeError, struct.error)


class Source(NamedTuple):
    """A file as it was when opened. `head` is its first bytes, or all of them."""

    path: Path
    size: int
    modified: int
    head: bytes

    def check_unchanged(self) -> None:
        status = self.path.stat()
        if (status.st_size, status.st_mtime_ns) != (self.size, self.modified):
            raise InputError(f"{self.path} has changed since it was opened. Open it again.")

    def spans(self, spans: Iterable[tuple[int, int]]) -> Iterator[bytes]:
        """The bytes of each (start, length), or fewer where the file ends."""
        if len(self.head) == self.size:
            yield from (self.head[start : start + length] for start, length in spans)
            return
        with self.path.open("rb") as file:
            for start, length in spans:
                file.seek(start)
                data = file.read(max(0, min(length, self.size - start)))
                self.check_unchanged()
                yield data

    def take(self, start: int, length: int) -> bytes:
        if start + length <= len(self.head):
            return self.head[start : start + length]
        [data] = self.spans([(start, length)])
        return data

    def text_blocks(self, start: int) -> Iterator[bytes]:
        return self.spans((at, TEXT_BLOCK_BYTES) for at in range(start, self.size, TEXT_BLOCK_BYTES))

    def header(self) -> bytes:
        """All of a file that only describes another."""
        check_size(self.path, self.size, MAX_HEADER_BYTES)
        return self.take(0, self.size)


class SourceReader(io.RawIOBase):
    """A source as a file object that holds no handle, and so can be kept."""

    def __init__(self, source: Source) -> None:
        self._source, self._at = source, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._at = offset + (0, self._at, self._source.size)[whence]
        return self._at

    def readinto(self, buffer: Any) -> int:
        data = self._source.take(self._at, len(buffer))
        memoryview(buffer)[: len(data)] = data
        self._at += len(data)
        return len(data)


def open_source(path: Path) -> Source:
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{path} is not a file. Name a result file.")
    check_size(path, status.st_size, MAX_BYTES)
    with path.open("rb") as file:
        return Source(path, status.st_size, status.st_mtime_ns, file.read(min(status.st_size, HEAD_BYTES)))


def as_text(source: Source) -> Source:
    """The same text without a byte-order mark, UTF-16, or lines that end in CR alone."""
    check_size(source.path, source.size, MAX_TEXT_BYTES)
    head = source.head
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = to_text(source.take(0, source.size // 2 * 2)).encode()
    elif head.startswith(codecs.BOM_UTF8) or (b"\n" not in head and b"\r" in head):
        data = source.take(0, source.size).removeprefix(codecs.BOM_UTF8)
    else:
        return source
    if b"\n" not in data:
        data = data.replace(b"\r", b"\n")
    return source._replace(size=len(data), head=data)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong with a file into an InputError."""
    try:
        yield
    except FileNotFoundError as error:
        raise InputError(f"{error.filename or path} does not exist. Check the name and the folder.") from error
    except PermissionError as error:
        raise InputError(
            f"{error.filename or path} may not be read. Check its permissions, and that no program locks it."
        ) from error
    except MemoryError as error:
        raise InputError(f"{path} needs more memory than is free. Read fewer channels at a time.") from error
    except _DAMAGE as error:
        raise InputError(
            f"{path} cannot be read ({error}). If it is damaged or truncated, copy or write it again."
        ) from error


class Folder:
    """The names in a folder, arranged for the questions that opening one of its runs asks."""

    def __init__(self, path: Path) -> None:
        self._names = sorted(os.listdir(path))  # noqa: PTH208 (a Path for each of 100,000 names is slow)

    @cached_property
    def by_stem(self) -> dict[str, list[str]]:
        """The names that differ only in extension or letter case, by their stem in lower case."""
        stems: dict[str, list[str]] = {}
        for name in self._names:
            stems.setdefault(name.rpartition(".")[0].lower(), []).append(name)
        return stems

    @cached_property
    def modules(self) -> dict[str, dict[str, str]]:
        return modules_by_run(self._names)

    @cached_property
    def has_hawc2_headers(self) -> bool:
        return any(name.lower().endswith(".sel") for name in self._names)


def folder_of(path: Path) -> Folder:
    """The folder that holds a file. It is listed again only when it has changed."""
    modified = path.parent.stat().st_mtime_ns
    # A folder's clock is coarse: one that has just changed could change again without showing it.
    settled = time.time_ns() - modified > 2e9
    return _settled_folder(path.parent.absolute(), modified) if settled else Folder(path.parent)


@lru_cache(maxsize=16)
def _settled_folder(path: Path, modified: int) -> Folder:
    return Folder(path)


def sibling(path: Path, suffix: str) -> Path | None:
    """The file of the same stem with another extension, in any letter case."""
    for spelling in (suffix, suffix.upper(), suffix.title()):
        if (other := path.with_suffix(spelling)).exists():
            return other
    return None
