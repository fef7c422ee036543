"""Writing a series as a result file."""

import uuid
from collections.abc import Iterable
from pathlib import Path

from loadlens.core.formats import writers
from loadlens.core.formats.source import sibling
from loadlens.core.model.errors import InputError, suggestion
from loadlens.core.model.series import TimeSeries

_ENCODERS = {
    "csv": writers.as_csv,
    "hawc2-binary": writers.as_hawc2_binary,
    "hawc2-ascii": writers.as_hawc2_ascii,
    "flex": writers.as_flex,
}
#: The formats that can be written, each with its extensions. An extension alone means the first that has it.
WRITERS: dict[str, tuple[str, ...]] = {
    "csv": (".csv", ".txt"),
    "hawc2-binary": (".sel", ".dat"),
    "hawc2-ascii": (".sel", ".dat"),
    "flex": (".int", ".res"),
}


def write_result(path: Path, series: TimeSeries, format: str | None = None) -> list[Path]:
    """Write a series in one of `WRITERS`, or as the extension says. Return its files, first the one to open.

    Files of those names are replaced, but only once all the new ones are whole.
    """
    path = Path(path)
    encode = _ENCODERS[_choose(path, format)]
    if not series.channels or not (table := writers.LoadedSeries.of(series)).channels:
        raise InputError(f"{path} is not written: there is no channel but the time. Choose at least one.")
    try:
        files = encode(path, table)
        save_whole(files)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror or error}). Check the folder and its permissions."
        ) from error
    return list(files)


def _existing(path: Path) -> list[Path]:
    """The file and, of a HAWC2 pair, its partner in any letter case, as far as they exist."""
    pair = WRITERS["hawc2-binary"]
    partners = [sibling(path, suffix) for suffix in pair if path.suffix.lower() in pair]
    return [target for target in (path, *partners) if target and target.is_file()]


def check_target(target: Path, sources: Iterable[Path], overwrite: bool, option: str) -> None:
    """Refuse to replace a source's file, and any other file unless `overwrite`, which `option` sets."""
    kept, replaced = [existing for source in sources for existing in _existing(source)], _existing(target)
    for path in replaced:
        if any(map(path.samefile, kept)):
            raise InputError(f"{path} is the source's own file. Write to another name.")
    if replaced and not overwrite:
        raise InputError(f"{replaced[0]} exists. Write to another name, or allow it with {option}.")


def _choose(path: Path, format: str | None) -> str:
    fitting = [name for name, extensions in WRITERS.items() if path.suffix.lower() in extensions]
    if format is None and not fitting:
        known = ", ".join(dict.fromkeys(extensions[0] for extensions in WRITERS.values()))
        raise InputError(f"{path}: no format that is written has this extension. Use one of {known}.")
    if format is None:
        return fitting[0]
    if format not in WRITERS:
        raise InputError(
            f"{path}: '{format}' is not a format that is written.{suggestion(format, WRITERS)} "
            f"Use one of {', '.join(WRITERS)}."
        )
    if format not in fitting:
        raise InputError(f"{path}: a file in the format {format} must end in {' or '.join(WRITERS[format])}.")
    return format


def save_whole(files: writers.Files) -> None:
    drafts: dict[Path, Path] = {}
    try:
        for path, pieces in files.items():
            if path.is_dir():
                raise InputError(f"{path} is a folder. Write to another name.")
            if pieces is not None:
                path.parent.mkdir(parents=True, exist_ok=True)
                draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
                with draft.open("xb") as file:
                    drafts[path] = draft
                    file.writelines(pieces)
        for path in reversed(drafts):
            drafts[path].replace(path)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
