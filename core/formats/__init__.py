"""Result files: recognising, reading and writing them."""

from loadlens.core.formats.names import extension_rank, group_files, run_stem
from loadlens.core.formats.plugins import Format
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
