"""Workbook files, recognised by their content."""

import struct
import zlib
from collections.abc import Callable
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError

from loadlens.core.model.errors import InputError
from loadlens.core.workbook import yaml_sheets
from loadlens.core.workbook.spreadsheet.grid import Grid
from loadlens.core.workbook.spreadsheet.ods import read_ods
from loadlens.core.workbook.spreadsheet.xlsx import read_xlsx

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", *yaml_sheets.SUFFIXES)
MAX_FILE_MB = 100
MAX_UNPACKED_MB = 1000

_OLE = b"\xd0\xcf\x11\xe0"
_DAMAGE = (
    ArithmeticError,
    BadZipFile,
    CalamineError,
    EOFError,
    LookupError,
    ParseError,
    RuntimeError,
    TypeError,
    ValueError,
    struct.error,
    zlib.error,
)


def _is_spreadsheet(path: Path) -> bool:
    """By its name alone. The lock file of an open spreadsheet is none."""
    return path.suffix.lower() in SUFFIXES and not path.name.startswith(("~$", ".~", "._"))


def is_yaml(path: Path) -> bool:
    return path.suffix.lower() in yaml_sheets.SUFFIXES


def is_workbook(path: Path) -> bool:
    """Whether a file is a spreadsheet or YAML with a DLC sheet."""
    try:
        return has_dlc_sheet(path)
    except InputError:
        return False


def has_dlc_sheet(path: Path) -> bool:
    """Like `is_workbook`, but a spreadsheet that cannot be read raises an `InputError` that says why."""
    if _is_spreadsheet(path) and is_yaml(path):
        with suppress(OSError):
            return path.stat().st_size <= MAX_FILE_MB * 1e6 and yaml_sheets.names_sheets(path.read_bytes())
    return _is_spreadsheet(path) and "dlc" in (name.strip().casefold() for name in sheet_names(path))


def sheet_names(path: Path) -> list[str]:
    names: list[str] = []

    def note(name: str) -> bool:
        names.append(name)
        return False

    read_grids(path, note)
    return names


def is_xlsx(data: bytes) -> bool:
    return data.startswith(b"PK") and "xl/workbook.xml" in ZipFile(BytesIO(data)).namelist()


def read_grids(path: Path, wanted: Callable[[str], bool]) -> list[Grid]:
    """The sheets whose names are wanted."""
    try:
        if path.stat().st_size > MAX_FILE_MB * 1e6:
            raise InputError(f"it is larger than {MAX_FILE_MB} MB. Move other sheets to another file.")
        data = path.read_bytes()
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except OSError as error:
        raise InputError(f"{path}: cannot open the workbook ({error.strerror}). Check the path.") from error
    is_text = is_yaml(path) and not looks_like_spreadsheet(data)
    return (yaml_sheets.yaml_grids if is_text else spreadsheet_grids)(str(path), data, wanted)


def looks_like_spreadsheet(data: bytes) -> bool:
    return data.startswith((_OLE, b"PK\3\4"))


def spreadsheet_grids(file: str, data: bytes, wanted: Callable[[str], bool]) -> list[Grid]:
    """The wanted sheets, from a file's bytes. `file` names it in a message."""
    try:
        return _grids(data, wanted)
    except InputError as error:
        raise InputError(f"{file}: {error}") from error
    except (OSError, *_DAMAGE) as error:
        raise InputError(f"{file}: the workbook is damaged ({error}). Open it, and save it again as .xlsx.") from error


def _grids(data: bytes, wanted: Callable[[str], bool]) -> list[Grid]:
    if data.startswith(_OLE):
        from loadlens.core.workbook.spreadsheet.xls import read_xls

        return read_xls(data, wanted)
    if data.startswith(b"PK"):
        archive = ZipFile(BytesIO(data))
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_MB * 1e6:
            raise InputError(f"it unpacks to over {MAX_UNPACKED_MB} MB. Move other sheets to another file.")
        if is_xlsx(data):
            return read_xlsx(data, wanted)
        if "content.xml" in archive.namelist():
            return read_ods(data, wanted)
    raise InputError("it is not a workbook. Give one saved as .xlsx, .xlsm, .xls or .ods, or one written as .yaml.")
