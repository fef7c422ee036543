"""The record of measured wind that a user has chosen."""

from pathlib import Path

import param

from loadlens.core import InputError, WindRecords, read_wind_records
from loadlens.dashboard.cards.content import Card, Control, Empty
from loadlens.dashboard.state.options import Options
from loadlens.dashboard.state.selection import Update, Upload, with_upload
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import View

_UPLOADED = " (uploaded record)"
#: The most MB of an upload, which stays in the server's memory.
_LARGEST = 128


class RecordFile(Options):
    """The measured wind, on Lifetime and in the report"""

    record = param.String(doc="A record of measured wind, by its path below the served folder. By default, the first.")
    record_turbine = param.String(doc="Its turbine that the charts are about.")


def _chosen(view: View) -> str:
    return view.record or next(iter(view.catalogue.record_files()), "")


def record_file(view: View) -> str:
    return _chosen(view).removesuffix(_UPLOADED)


def offer_record_files(view: View, card: Card) -> None:
    def take(upload: Upload) -> Update:
        name = upload.name + _UPLOADED
        return lambda selection: {**with_upload(selection, Upload(name, upload.data)), "record": name}

    uploads = [upload.name for upload in view.uploads if upload.name.endswith(_UPLOADED)]
    if names := {name: name for name in (*view.catalogue.record_files(), *uploads, _chosen(view)) if name}:
        card.controls.append(Control("select", "Record", lambda name: {"record": name}, _chosen(view), names))
    card.controls.append(Control("upload", "Upload", take, _LARGEST))


def record_source(view: View) -> Path | tuple[str, bytes]:
    if not (name := _chosen(view)) or not view.design:  # A reload gives a new design, and so reads it again.
        raise Empty(
            "Upload a record of 10-minute wind speeds from SCADA or a mast, with a column of dates. Or put one in the "
            "served folder, and press ↻."
        )
    for upload in (upload for upload in view.uploads if upload.name == name):
        return record_file(view), upload.data
    if name not in view.catalogue.record_files():
        raise InputError(f"No record '{name}' is served here. An upload stays with its user: upload it again.")
    return view.catalogue.allowed.check(view.catalogue.root / name)


def _read(view: View) -> WindRecords | str:
    """A refusal is kept too, so that no card reads a large file again for it."""
    if isinstance(view.catalogue.given, WindRecords):
        return view.catalogue.given
    source = record_source(view)
    try:
        return read_wind_records(source)
    except InputError as error:
        return str(error)


def records_of(view: View) -> WindRecords:
    if isinstance(records := cached(view, _read, lasting=True), str):
        raise InputError(records)
    return records
