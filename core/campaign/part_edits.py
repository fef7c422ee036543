"""Edits of details and of the scatter table: checking what a caller gives, and making them."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from loadlens.core.analysis.sn_curves import find_curve
from loadlens.core.campaign.arguments import instance, number
from loadlens.core.model.basis import DesignBasis, Edits
from loadlens.core.model.components import Bearing, Detail, Laminate
from loadlens.core.model.errors import InputError, suggestion
from loadlens.core.model.scatter import ScatterTable
from loadlens.core.workbook.components.details import wall_fault
from loadlens.core.workbook.scatter.table import MAX_BYTES, as_pasted, read_scatter_file

PartKind = TypeVar("PartKind", Detail, Bearing)


def named_parts(
    basis: DesignBasis, parts: tuple[PartKind, ...], names: str | Iterable[str] | None, what: str
) -> list[PartKind]:
    """Those of the details or the bearings that are named, in any letter case; or else all."""
    if names is None:
        return list(parts)
    by_name, found = {part.name.casefold(): part for part in parts}, {}
    for name in [names] if isinstance(names, str) else names:
        if str(name).casefold() not in by_name:
            known = [part.name for part in parts]
            mend = f" It has {', '.join(known[:20])}." if known else f" Add a sheet {what.title()}s."
            raise InputError(f"{basis.path} has no {what} '{name}'.{suggestion(str(name), known) or mend}")
        found[name.casefold()] = by_name[name.casefold()]
    return list(found.values())


def _checked(detail: Detail, field: str, value: object) -> object:
    if field == "curve":
        if isinstance(detail.curve, Laminate):
            raise InputError(f"{detail.name} is a laminate, which takes no S-N curve. Change its row in the workbook.")
        try:
            return find_curve(instance(f"the curve of {detail.name}", value, str, "a name such as 'DNV-D'"))
        except InputError as error:
            raise InputError(f"{detail.name} cannot have the curve {value!r}: {error}") from None
    checked = number(field, value)
    if field == "thickness" and (fault := wall_fault(checked, detail.diameter)):
        raise InputError(f"{detail.name}: {fault}")
    return checked


def with_detail_edits(basis: DesignBasis, edits: Edits, by_field: Mapping[str, Mapping[str, Any] | None]) -> Edits:
    """`by_field` is keyed by the fields of `Detail`, and then by the details' names."""
    details = dict(edits.details)
    for field, given in by_field.items():
        for name, value in (given or {}).items():
            [detail] = named_parts(basis, basis.details, name, "detail")
            if detail.problem:
                raise InputError(f"{detail.name} cannot be edited until its row is mended. {detail.problem}")
            details[detail.name] = {**details.get(detail.name, {}), field: _checked(detail, field, value)}
    return replace(edits, details=details)


def scatter_table(basis: DesignBasis, given: object) -> ScatterTable:
    """A sheet's table by its name, a file's by its path, or one given as {name: text}, which is a sheet's if blank."""
    if basis.scatter is None:
        raise InputError(f"{basis.path} is weighted by no scatter table. Write Scatter in the _dist cells of its tags.")
    if isinstance(given, Mapping) and len(given) == 1:
        [(given, text)] = given.items()
        if instance("a scatter table's text", text, str, "text"):
            return read_scatter_file(str(given), text.encode(errors="replace"), basis.cases)
        is_sheet = True
    else:
        instance("scatter", given, (str, os.PathLike), "a sheet's name or a file's path")  # type: ignore[arg-type]
        is_sheet = not Path(str(given)).is_file()
    sheets = {name.casefold(): table for name, table in basis.scatter_sheets.items()}
    found = sheets.get(str(given).casefold())
    if isinstance(found, str):
        raise InputError(found)
    if found:
        return found
    if is_sheet:
        known = ", ".join(basis.scatter_sheets)
        raise InputError(f"'{given}' is neither a file nor a scatter sheet of {basis.path}, which has {known}.")
    return read_scatter_file(*_file(Path(str(given))), basis.cases)


def _file(path: Path) -> tuple[str, bytes]:
    try:
        with path.open("rb") as file:
            return path.name, file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check its path.") from error


def scatter_edit(basis: DesignBasis, given: str) -> dict[str, str]:
    """A sheet's name or a file's path as {name: text}, which holds without the file."""
    name = scatter_table(basis, given).name
    return {name: "" if name in basis.scatter_sheets else as_pasted(*_file(Path(given)), basis.cases)}
