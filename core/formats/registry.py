"""Recognising a result file by its content."""

from pathlib import Path

from loadlens.core.formats import openfast, plugins
from loadlens.core.formats.source import as_text, open_source, reading
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import TimeSeries


def open_result(path: Path, case: str | None = None) -> TimeSeries:
    """Open a result file."""
    path = Path(path)
    with reading(path):
        source = open_source(path)
        if series := plugins.read(source):
            return series
        if openfast.is_binary(source.head):
            return openfast.read_binary(source)
        source = as_text(source)
        if headings := openfast.find_headings(source):
            return openfast.read_text(source, headings)
        raise InputError(f"{path} is in no format that loadlens reads. Export it as CSV.")


def list_cases(path: Path) -> tuple[str, ...]:
    """The cases of a case × time file, and none for any other."""
    return ()
