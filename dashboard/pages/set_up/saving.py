"""The sidebar of the Set up page: how the draft stands, and saving it as a new workbook."""

import re

from loadlens.assets import DEMO
from loadlens.core import InputError
from loadlens.core.model.writable import can_write
from loadlens.core.workbook.new_file import write_new
from loadlens.dashboard.cards.content import Card, Control, Download, Tile, choose
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.cards.tiles import covered_tile
from loadlens.dashboard.pages.set_up.draft import Drafted, SetUpOptions, drafted
from loadlens.dashboard.state.options import Changes, leave_workbook
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import BaseView
from loadlens.dashboard.style.text import plural

_FORMATS = {"xlsx": "Spreadsheet", "yaml": "YAML"}
#: A name that every file system takes, and that leads into no other folder.
_NAME = re.compile(r"(?!(?i:con|prn|aux|nul|com\d|lpt\d)(\.|$))\w[\w .,+()-]{0,99}")


def _named(text: str) -> Changes:
    """An ending chooses the format."""
    name, dot, ending = text.strip().rpartition(".")
    chosen = {"xlsx": "xlsx", "yaml": "yaml", "yml": "yaml"}.get(ending.lower()) if dot else None
    return {"save_as": _checked(name), "save_format": chosen} if chosen else {"save_as": _checked(text.strip())}


def _checked(name: str) -> str:
    if not _NAME.fullmatch(name):
        raise InputError(f"'{name[:40]}' is no name for a workbook. Give one of letters, digits, blanks, _ and -.")
    return name


@card("", look="plain")
def draft_state(view: BaseView, card: Card) -> None:
    found = drafted(view, card)
    draft, bins = found.draft, found.preview.bins
    used = sum(row.used for row in draft.sensors)
    card.tiles = [
        Tile("Sensors", f"{used:,}"),
        Tile(
            "Questions", f"{found.open_questions} open", "answer them to save" * bool(found.open_questions), "warning"
        ),
    ]
    if bins is not None:
        gaps = int(bins["missing"].sum())
        runs = Tile("Runs", f"{int(bins['runs'].sum()):,}", f"in {plural(len(draft.sheets['DLC'].rows), 'DLC')}")
        runs = runs._replace(note=f"{plural(gaps, 'case')} missing", tone="warning") if gaps else runs
        card.tiles[:0] = [runs, covered_tile(found.preview.coverage)]
    for fault in found.preview.faults[:3]:
        card.say("error", str(fault))


def _why_not_saved(view: BaseView) -> str:
    catalogue = view.catalogue
    if catalogue.root.resolve().is_relative_to(DEMO.resolve()):
        return "The demo's folder takes no new workbook."
    if not catalogue.build:
        return "This server reads no new runs, and writes no workbook."
    return "" if can_write(catalogue.root) else "The served folder is read-only."


def _as_file(found: Drafted, name: str) -> Download:
    if faults := found.preview.faults:
        raise InputError(f"The draft would not open. Mend this first. {faults[0]}")
    return Download(name, found.draft.as_bytes(name))


@card("", look="plain")
def save_workbook(view: BaseView, card: Card) -> None:
    found, root, obstacle = drafted(view, card), view.catalogue.root, cached(view, _why_not_saved)
    stem, name = view.save_as, f"{view.save_as}.{view.save_format}"

    def save(_: None) -> Changes:
        _checked(stem)
        if found.open_questions:
            raise InputError(
                f"Nothing is saved, with {plural(found.open_questions, 'question')} still open. Answer under Questions."
            )
        if name.casefold() in (path.name.casefold() for path in root.iterdir()):
            raise InputError(f"{name} exists, and loadlens never overwrites a workbook. Choose another name.")
        write_new(_as_file(found, name).data, root / name)
        return {**leave_workbook(), **SetUpOptions.defaults(), "workbook": name, "page": "overview"}

    card.controls = [
        Control("text", "Name", _named, stem),
        choose("segments", "Format", "save_format", view.save_format, _FORMATS),
    ]
    card.controls += [] if obstacle else [Control("task", "Save and open", save)]
    card.controls.append(Control("download", "Download", lambda _: _as_file(found, name)))
    if obstacle:
        card.say("muted", f"{obstacle} Download it instead. Its res_path leads from the served folder to the runs.")
    elif (root / name).exists():
        card.say("warning", f"{name} exists, and is never overwritten. Choose another name.")
    else:
        card.say("muted", f"This writes {name} into the served folder, and reads the runs.")
