"""In-house formats, which other packages register under the entry-point group `loadlens.formats`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path

import numpy as np

from loadlens.core.formats.assemble import assemble
from loadlens.core.formats.source import Source
from loadlens.core.model.arrays import Floats, Ints
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import TimeSeries

GROUP = "loadlens.formats"


@dataclass(frozen=True)
class Format:
    """A result format. It is asked before the built-in ones, about files that have one of its `extensions`.

    `recognise` gets the file's first bytes. `open` may be called from several threads at once.
    """

    name: str
    extensions: Sequence[str]
    recognise: Callable[[bytes], bool]
    open: Callable[[Path], TimeSeries]


@cache
def installed() -> dict[str, list[Format]]:
    """The plugins by lower-case extension, with its dot."""
    formats: dict[str, list[Format]] = {}
    for entry in sorted(entry_points(group=GROUP), key=lambda entry: entry.name):
        plugin = f"The format plugin '{entry.name}' ({entry.value})"
        try:
            found = entry.load()
        except (ImportError, AttributeError, SyntaxError, TypeError) as error:
            raise InputError(f"{plugin} does not load: {error}. Mend or uninstall it.") from error
        if not isinstance(found, Format) or isinstance(found.extensions, str):
            raise InputError(f"{plugin} must be a Format with a tuple of extensions. Mend or uninstall it.")
        for extension in found.extensions:
            formats.setdefault("." + extension.lower().lstrip("."), []).append(found)
    return formats


def read(source: Source) -> TimeSeries | None:
    """The file as a plugin reads it, held to what the built-in readers promise; None if none knows it."""
    formats = installed().get(source.path.suffix.lower(), ())
    plugin = next((plugin for plugin in formats if plugin.recognise(source.head)), None)
    if plugin is None:
        return None
    series = plugin.open(source.path)

    def fill(positions: Ints, out: Floats) -> None:
        values = np.asarray(series.read(positions.tolist()), dtype=np.float64)
        if values.shape != out.shape:
            raise InputError(
                f"{source.path}: the plugin '{plugin.name}' gave an array of shape {values.shape}, "
                f"not {out.shape}. It must give a row for each channel asked for."
            )
        out[:] = np.where(np.isfinite(values), values, np.nan)

    time, channels = np.array(series.time, dtype=np.float64), tuple(series.channels)
    checked = assemble(source.path, channels, time, fill, series.warnings, np.arange(len(channels)))
    return replace(checked, format=plugin.name)
