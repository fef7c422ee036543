"""The recordings that a user has open: runs of the workbook, served files and uploads, with the edits made."""

import json
import os
import re
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from loadlens.core import InputError, Recording, UnevenStepsError
from loadlens.core.formats import group_files
from loadlens.core.store.listing import Listing, list_results
from loadlens.dashboard.cards.content import Card, Empty, button
from loadlens.dashboard.state.options import Changes, defaults
from loadlens.dashboard.state.selection import CLOSE_LIST, CLOSE_RUN, Selection, Update, Upload, with_upload
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import BaseView, Design, shared

#: What a name in `files` starts with, unless it is a served file's.
RUN, UPLOAD = "run:", "upload:"
UPLOAD_MB = 500
MOST_OPEN = 12
#: A file of more samples than this opens with one channel.
_LONG = 10**6


def open_files(names: tuple[str, ...], **more: object) -> Update:
    """They open unedited. The steps of those that close are kept, to be repeated on request."""
    closed = defaults("steps", "tool", "draft", "start", "end", "browse", "across", "against") | CLOSE_RUN | CLOSE_LIST
    return lambda selection: {**closed, "earlier": selection.steps or selection.earlier, "files": names, **more}


def take(upload: Upload) -> Update:
    """Files that were chosen together share a numbered folder, and open together.

    So no header or sensor file of an earlier upload can be taken for a later one's.
    """

    def update(selection: Selection) -> Changes:
        batches = [
            held.batch for held in (*selection.uploads, upload) if held.name.startswith(UPLOAD) or held is upload
        ]
        folder = f"{UPLOAD}{list(dict.fromkeys(batches)).index(upload.batch) + 1}/"
        plain = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", upload.name).lstrip(". ")[-200:] or "file"
        changes = with_upload(selection, replace(upload, name=folder + plain))
        names = [held.name.removeprefix(folder) for held in changes["uploads"] if held.name.startswith(folder)]
        opened = tuple(folder + name for name in group_files(names) or [plain])
        return open_files(opened, traces=(), **changes)(selection)

    return update


def passed_over(view: BaseView) -> list[str]:
    """The files that came with an open upload, and are part of no run that it opened."""
    folders = {name.rpartition("/")[0] for name in view.files if name.startswith(UPLOAD)}
    left = []
    for folder in sorted(folders):
        names = [held.name.removeprefix(f"{folder}/") for held in view.uploads if held.name.startswith(f"{folder}/")]
        in_runs = {name for members in group_files(names).values() for name in members}
        left += [name for name in names if name not in in_runs and f"{folder}/{name}" not in view.files]
    return left


class Uploads(NamedTuple):
    """Readers need files. The folder is deleted once nothing refers to it, as when its user has left."""

    folder: tempfile.TemporaryDirectory[str] | None
    listing: Listing


def _uploads(view: BaseView) -> Uploads:
    uploads = [upload for upload in view.uploads if upload.name.startswith(UPLOAD)]
    if not uploads:
        return Uploads(None, Listing(Path()))
    folder = tempfile.TemporaryDirectory(prefix="loadlens-")
    for upload in uploads:
        path = Path(folder.name, upload.name.removeprefix(UPLOAD))
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(upload.data)
    listing = list_results(Path(folder.name))
    # A file of a kind that no folder is searched for is still tried, so that its reader can say what is wrong.
    known = {f"{file.partition('/')[0]}/{name}" for file, members in listing.members.items() for name in members}
    names = (upload.name.removeprefix(UPLOAD) for upload in uploads)
    listing.members |= {name: (name.partition("/")[2],) for name in names if name not in known}
    return Uploads(folder, listing)


def _listed(kind: str, prefix: str, names: list[str]) -> pd.DataFrame:
    return pd.DataFrame({"file": [prefix + name for name in names], "name": names, "kind": kind})


def _served(design: Design | None, listing: Listing, site_files: frozenset[str]) -> pd.DataFrame:
    runs, files = design.runs.index.tolist() if design else [], sorted(listing.members.keys() - site_files)
    return pd.concat([_listed("run", RUN, runs), _listed("file", "", files)], ignore_index=True)


def _openable(view: BaseView) -> pd.DataFrame:
    served = shared(_served, view.opened, view.results, frozenset(view.catalogue.site_files))
    uploads = sorted(cached(view, _uploads).listing.members)
    return pd.concat([_listed("upload", UPLOAD, uploads), served], ignore_index=True) if uploads else served


def openable(view: BaseView) -> pd.DataFrame:
    """All that can be opened."""
    return cached(view, _openable)


def label(name: str) -> str:
    return name.removeprefix(RUN).removeprefix(UPLOAD)


def open_names(view: BaseView) -> tuple[str, ...]:
    if not view.files and view.opened:
        return (RUN + (view.run or view.opened.runs.index[0]),)
    return view.files[:MOST_OPEN] or tuple(openable(view)["file"].head(1))


def resolve(view: BaseView, name: str) -> Recording:
    """No name opens anything that is not in the catalogue."""
    if name.startswith(RUN):
        if view.opened is None:
            raise Empty(f"{label(name)} is a run of a workbook that is not open.")
        return view.opened.project.recording(label(name))
    listing = cached(view, _uploads).listing if name.startswith(UPLOAD) else view.results
    wanted = label(name)
    file = wanted if wanted in listing.members else next((f for f in listing.cases if listing.path(f) == wanted), None)
    if file is None:
        raise InputError(f"No file '{wanted}' is served here. An upload stays with its user: upload it again.")
    if not name.startswith(UPLOAD):
        for member in listing.members[file]:
            view.catalogue.allowed.check((listing.root / listing.path(file)).with_name(member))
    try:
        return Recording(listing.root / listing.path(file), listing.cases.get(file), name=file)
    except InputError as error:
        raise InputError(str(error).replace(f"{listing.root}{os.sep}", "")) from None


def _sources(view: BaseView) -> dict[str, Recording]:
    if not (names := open_names(view)):
        raise Empty("Upload a result file. For HAWC2, Flex or Bladed, choose all of a run's files together.")
    return {name: resolve(view, name) for name in names}


def unedited_keys(view: BaseView) -> set[str]:
    return {key for recording in cached(view, _sources).values() for key in recording.channels()["key"]}


def read_json(text: str, kind: type) -> Any:
    try:
        value = json.loads(text) if text else kind()
    except (ValueError, RecursionError):
        value = None
    if not isinstance(value, kind):
        raise InputError("The link's edits are damaged. Open the file again, to start without them.")
    return value


class Edited(NamedTuple):
    """The first `made` of the `steps` hold for all the recordings. `problem` says why the next does not."""

    recordings: dict[str, Recording]
    steps: list[Any]
    made: int
    problem: InputError | None

    @property
    def first(self) -> Recording:
        return next(iter(self.recordings.values()))


def replay(view: BaseView, recordings: dict[str, Recording], steps: list[Any]) -> dict[str, Recording]:
    return {name: recording.replay(steps, lambda other: resolve(view, other)) for name, recording in recordings.items()}


def _edited(view: BaseView) -> Edited:
    sources, steps = cached(view, _sources), read_json(view.steps, list)
    try:
        return Edited(replay(view, sources, steps), steps, len(steps), None)
    except InputError as error:
        failed = re.search(r": step (\d+): ", str(error))
        made = int(failed[1]) - 1 if failed else 0
        return Edited(replay(view, sources, steps[:made]), steps, made, error)


def edited(view: BaseView) -> Edited:
    return cached(view, _edited)


class Shown(NamedTuple):
    """A channel of a recording, in a plot."""

    file: str
    recording: Recording
    key: str
    unit: str


def _plotted(view: BaseView) -> tuple[list[Shown], list[str]]:
    recordings, shown, lacking = edited(view).recordings, [], []
    units = {name: recording.channels().set_index("key")["unit"].to_dict() for name, recording in recordings.items()}
    keys = [key for key in view.traces if any(key in known for known in units.values())]
    if not view.traces or (not keys and view.traces != ("",)):
        channels = edited(view).first.channels()
        keys = channels["key"][~channels["is_time"]].tolist()[: 1 if len(edited(view).first.time()) > _LONG else 2]
    if not view.steps:  # An edit may well have renamed or deleted them.
        lacking += [f"There is no channel {key} here." for key in view.traces if key and key not in keys]
    for key in keys:
        for name, recording in recordings.items():
            if key in units[name]:
                shown.append(Shown(label(name), recording, key, units[name][key]))
            else:
                lacking.append(f"{label(name)} has no channel {key}.")
    return shown, lacking


def plotted(view: BaseView) -> tuple[list[Shown], list[str]]:
    """The chosen channels of each recording, and what is said of those that one lacks."""
    return cached(view, _plotted)


def plotted_keys(view: BaseView) -> list[str]:
    return list(dict.fromkeys(shown.key for shown in plotted(view)[0]))


def offer_resampling(view: BaseView, card: Card, error: InputError) -> None:
    if isinstance(error, UnevenStepsError):
        state = edited(view)
        steps = [*state.steps[: state.made], {"method": "resample", "args": {}}, *state.steps[state.made :]]
        card.controls.append(button("Resample evenly", {"steps": json.dumps(steps)}))
