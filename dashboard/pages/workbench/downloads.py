"""What leaves the workbench: pictures, data and a script."""

import io
import os
import re
import tempfile
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from loadlens.core import InputError, Recording
from loadlens.core.formats import WRITERS, run_stem
from loadlens.dashboard.cards.content import Card, Control, Download, Empty, choose
from loadlens.dashboard.cards.plots import Plot, Traces
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.charts.interactive.series import as_plots
from loadlens.dashboard.pages.workbench.files import edited, label, open_names, plotted_keys
from loadlens.dashboard.pages.workbench.looking import draw, typed
from loadlens.dashboard.pages.workbench.plots import keys_on_axes, plot_names, window
from loadlens.dashboard.pages.workbench.tools import as_plotted, preview_is_drawn
from loadlens.dashboard.state.view import BaseView


def stem(name: str) -> str:
    return re.sub(r"[^\w.-]+", "_", run_stem(label(name).rpartition("/")[2])).strip("._") or "recording"


def picture_file(name: str, plots: Sequence[Plot], format: str, columns: int, **size: Any) -> Download:
    from loadlens.dashboard.charts.static.export import latex_bundle, render

    if format == "latex":
        each = {**size, "height_cm": size["height_cm"] / -(-len(plots) // columns)}
        return Download(f"{stem(name)}_latex.zip", latex_bundle(plots, title=label(name), **each))
    return Download(f"{stem(name)}.{format}", render(plots, format, columns=columns, **size))


def _present(recording: Recording, keys: Sequence[str]) -> list[str]:
    """Those of the channels that the recording has. The plots say which it lacks."""
    known = set(recording.channels()["key"])
    return [key for key in keys if key in known]


def data_file(
    recordings: dict[str, Recording], format: str, keys: Sequence[str] | None = None, **span: Any
) -> Download:
    """One CSV file as it is, and all else as a zip with a folder for each recording. Without `keys`, all channels."""
    with tempfile.TemporaryDirectory(prefix="loadlens-") as scratch:
        files = []
        for number, (name, recording) in enumerate(recordings.items(), 1):
            folder = Path(scratch, f"{number}_{stem(name)}" if len(recordings) > 1 else "")
            folder.mkdir(exist_ok=True)
            channels = None if keys is None else _present(recording, keys)
            if channels == []:
                continue
            try:
                path = folder / f"{stem(name)}{WRITERS[format][0]}"
                files += recording.save(path, format, channels=channels, **span)
            except InputError as error:
                raise InputError(str(error).replace(f"{folder}{os.sep}", "")) from None
        if len(files) == 1:
            return Download(files[0].name, files[0].read_bytes())
        archive = io.BytesIO()
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
            for file in files:
                packed.write(file, file.relative_to(scratch))
        return Download(f"{stem(next(iter(recordings)))}.zip", archive.getvalue())


def script(recordings: dict[str, Recording], root: Path, keys: Sequence[str], **asked: Any) -> str:
    """Each recording with its edits, and the statistics that the page shows. An upload goes by its bare name."""

    def locate(path: Path) -> str:
        uploaded = path.parent.parent.name.startswith("loadlens-")
        return path.name if uploaded else Path(os.path.relpath(path, root)).as_posix()

    lines = ["# Run this in the served folder."]
    for number, recording in enumerate(recordings.values()):
        given = {"channels": _present(recording, keys), **asked}
        arguments = ", ".join(f"{name}={value!r}" for name, value in given.items() if value is not None)
        imports, *steps, _ = recording.as_python(locate).splitlines()
        if number == 0:
            lines.append(imports)
        lines += [*steps, f"print(recording.statistics({arguments}).to_string())"]
    return "\n".join([*lines, ""])


def _later(view: BaseView, make: Callable[[BaseView], Download]) -> Callable[[None], Download]:
    """A download is made on the click, from the whole view as it then is."""
    now = view.full_view.with_changes(theme="light")
    return lambda _: make(now)


def _picture(view: BaseView) -> Download:
    body = draw(view, card := Card(""))
    marks = [key for key in card.legend if key.mark == "dot"]
    every = (
        [replace(plot, legend=[*plot.legend, *marks]) for plot in as_plots(body)] if isinstance(body, Traces) else body
    )
    chosen = every[view.part - 1 : view.part] if 0 < view.part <= len(every) else every
    size = {"width_cm": view.width, "height_cm": view.height, "font_size": view.font}
    columns = 2 if view.layout == "grid" and len(chosen) > 1 else 1
    return picture_file(open_names(view)[0], chosen, view.picture, columns=columns, **size)


@card("Take away a picture", 420)
def picture(view: BaseView, card: Card) -> None:
    card.needs(edited, view)
    if view.mode == "values":
        raise Empty("Values are no plot. Choose another view to take a picture of it.")
    parts = {0: "All plots", **dict(enumerate(plot_names(view), 1))}
    card.controls = [
        choose("select", "Of", "part", view.part if view.part in parts else 0, parts),
        choose("select", "As", "picture", view.picture, {"png": "PNG", "svg": "SVG", "pdf": "PDF", "latex": "LaTeX"}),
        typed("Width [cm]", "width", view.width),
        typed("Height [cm]", "height", view.height),
        typed("Font [pt]", "font", view.font),
        Control("download", "Download", _later(view, _picture)),
    ]


def _data(view: BaseView) -> Download:
    if not view.subset:
        return data_file(edited(view).recordings, view.data)
    if not (keys := keys_on_axes(view)):
        raise InputError("Nothing is plotted. Tick a channel in the sidebar, or choose Everything.")
    return data_file(as_plotted(view), view.data, keys, **window(view))


@card("Take away the data", 420)
def take_data(view: BaseView, card: Card) -> None:
    recordings = card.needs(edited, view).recordings
    formats = {"csv": "CSV", "hawc2-binary": "HAWC2 binary", "hawc2-ascii": "HAWC2 ascii", "flex": "Flex"}
    text = script(recordings, view.catalogue.root, plotted_keys(view), m=view.slope, **window(view))
    if preview_is_drawn(view) and view.subset:
        card.say("warning", "The download has the previewed edit, as the plots do. The script has it after Apply.")
    elif preview_is_drawn(view):
        card.say("warning", "The download and the script lack the previewed edit until you press Apply.")
    elif view.mode in ("spectrum", "histogram", "rainflow"):
        card.note = "The samples behind the plots. Their own numbers are under CSV, above them"
    card.controls = [
        choose("segments", "Subset", "subset", view.subset, {True: "What is plotted", False: "Everything"}),
        choose("select", "As", "data", view.data, formats),
        Control("download", "Download", _later(view, _data)),
        Control("copy", "Copy as Python", lambda _: text),
    ]
