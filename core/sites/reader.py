"""From site files, of any kind, to a farm."""

import os
import re
from contextlib import suppress
from pathlib import Path
from types import ModuleType

from loadlens.core.formats.source import reading
from loadlens.core.formats.text.decoding import document_text
from loadlens.core.model.errors import InputError
from loadlens.core.model.site import Turbine
from loadlens.core.sites import iec_def, iec_form, plain, wasp, windpro
from loadlens.core.sites.farm import Sites
from loadlens.core.sites.neighbours import with_neighbours
from loadlens.core.sites.values import MAX_TURBINES, Reading
from loadlens.core.workbook.spreadsheet.files import looks_like_spreadsheet, sheet_names, spreadsheet_grids

MAX_BYTES = 128 * 10**6
#: Enough of a file to tell its kind.
_HEAD_BYTES = 1 << 14

Source = str | os.PathLike[str] | tuple[str, bytes]


def read_sites(*sources: Source) -> Sites:
    """Read the wind conditions at the turbines of a site.

    Parameters
    ----------
    *sources : path or (str, bytes)
        Each is a path, or a name with the file's bytes. Its content tells its kind: a windPRO SITE COMPLIANCE export
        (XML), an IEC 61400-15-1 file (JSON, or the form as a spreadsheet), a WAsP frequency table (`.tab`), or a table
        of turbine, A and k (CSV), which may also have turbulence by wind speed.

    Returns
    -------
    Sites
        The turbines of all the files.
    """
    if not sources:
        raise InputError("Name at least one site file.")
    turbines: dict[str, Turbine] = {}
    warnings = []
    for source in sources:
        found = _read(*content_of(source))
        warnings += found.warnings
        for turbine in found.turbines:
            if (first := turbines.setdefault(turbine.name, turbine)) is not turbine:
                where = "twice" if first in found.turbines else f"that {first.file} has too"
                raise InputError(f"{found.file} has a turbine {turbine.name} {where}. Rename one, or leave it out.")
        if len(turbines) > MAX_TURBINES:
            raise InputError(f"With {found.file} there are over {MAX_TURBINES:,} turbines. Read fewer at a time.")
    farm, why_no_wakes = with_neighbours(list(turbines.values()))
    return Sites(tuple(farm), (*warnings, *([(None, why_no_wakes)] if why_no_wakes else [])))


def is_site_file(path: Path) -> bool:
    """Whether a file starts as a site file does. A result file, or one that cannot be read, does not."""
    with suppress(OSError, InputError):
        if path.is_file():
            with path.open("rb") as file:
                data = file.read(_HEAD_BYTES)
            if looks_like_spreadsheet(data):
                return iec_form.is_form(sheet_names(path))
            head = _decode(path.name, data)
            return bool(_kind(head).recognises(head))
    return False


def content_of(source: Source, limit: int = MAX_BYTES) -> tuple[str, bytes]:
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file. Name the site files themselves.")
        with reading(path), path.open("rb") as file:
            return str(path), file.read(min(path.stat().st_size, limit) + 1)
    match source:
        case (str(name), bytes(data)):
            return name, data
    raise InputError(f"A site file is a path, or a name with bytes, but not this {type(source).__name__}.")


def _read(file: str, data: bytes) -> Reading:
    if len(data) > MAX_BYTES:
        raise InputError(f"{file} is over {MAX_BYTES / 1e6:g} MB, which is the limit for a site file. Split it.")
    found = Reading(file)
    if looks_like_spreadsheet(data):
        grids = spreadsheet_grids(file, data, iec_form.is_sheet)
        if not iec_form.is_form([grid.name for grid in grids]):
            raise InputError(
                f"{file} has no sheet '{iec_form.LAYOUT}', so it is not the form of IEC 61400-15-1. Save any other "
                "table of turbines as CSV."
            )
        iec_form.read(found, grids)
    elif text := _decode(file, data):
        _kind(text, file).read(found, text)
    if not found.turbines:
        raise InputError(f"{file} has no turbines. Export it again with at least one.")
    return found


def _kind(text: str, file: str = "") -> ModuleType:
    head = text[:_HEAD_BYTES]
    if wasp.recognises(head) and not plain.recognises(head):  # Its title may start with anything.
        return wasp
    if re.match(r"\s*<", head) or windpro.recognises(head):
        return windpro
    if re.match(r"\s*(\{|\[\s*[{\[])", head) or iec_def.recognises(head):
        return iec_def
    return wasp if file.lower().endswith(".tab") and not plain.recognises(head) else plain


def _decode(file: str, data: bytes) -> str:
    """The file's text, with lines that end in LF."""
    text = document_text(data).lstrip("\ufeff").rstrip("\0\x1a \t\r\n")
    if "\0" in text:
        raise InputError(f"{file} is not a text file. Save the site as CSV, or give a windPRO or IEC 61400-15-1 file.")
    return text.replace("\r\n", "\n").replace("\r", "\n")
