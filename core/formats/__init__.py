"""Result files: recognising, reading and writing them."""

from typing import TYPE_CHECKING

from loadlens.core.formats.names import extension_rank, group_files, run_stem
from loadlens.core.formats.plugins import Format
from loadlens.core.model.exports import on_first_use

if TYPE_CHECKING:
    from loadlens.core.formats.registry import list_cases, open_result, table_headings
    from loadlens.core.formats.saving import WRITERS, check_target, write_result

__all__ = [
    "WRITERS",
    "Format",
    "check_target",
    "extension_rank",
    "group_files",
    "list_cases",
    "open_result",
    "run_stem",
    "table_headings",
    "write_result",
]

__getattr__ = on_first_use(
    __name__,
    list_cases="registry",
    open_result="registry",
    table_headings="registry",
    WRITERS="saving",
    check_target="saving",
    write_result="saving",
)
