"""The site files that a user has chosen."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from loadlens.core import InputError, Sites, read_sites
from loadlens.core.sites.reader import MAX_BYTES
from loadlens.dashboard.cards.content import Card, Control, Empty, Key, Tile, choose
from loadlens.dashboard.cards.sensors import chosen
from loadlens.dashboard.state.options import Changes, Names, Options
from loadlens.dashboard.state.selection import Selection, Update, Upload, with_upload
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import INDEX_BOUNDS, INDEX_COLOURS
from loadlens.dashboard.style.text import exact

_UPLOADED = " (uploaded site)"
NO_VERDICT_COLOUR = "#b9b9b4"


class SiteFiles(Options):
    """The sites, on Sites and Climate and in the report"""

    site_files = Names(doc="Site files, by their paths below the served folder. By default it is the first.")


def _chosen(view: View) -> tuple[str, ...]:
    return view.site_files or tuple(view.catalogue.site_files[:1])


def site_files(view: View) -> list[str]:
    return [name.removesuffix(_UPLOADED) for name in _chosen(view)]


def _refused_uploads(view: View) -> set[str]:
    """The chosen uploads that cannot be read, or that the user no longer has."""
    with suppress(Empty, InputError):
        sites_of(view)
        return set()
    uploads = {upload.name: upload.data for upload in view.uploads}
    refused = set()
    for name in _chosen(view):
        try:
            read_sites((name, uploads.get(name, b"")))
        except InputError:
            refused.add(name)
    return refused


def offer_site_files(view: View, card: Card) -> None:
    refused = cached(view, _refused_uploads, lasting=True)

    def take(upload: Upload) -> Update:
        name = upload.name + _UPLOADED

        def update(selection: Selection) -> Changes:
            """Uploads add up to one farm, in place of a served one and of any that was refused."""
            others = [
                file for file in selection.site_files if file.endswith(_UPLOADED) and file not in {name, *refused}
            ]
            return {**with_upload(selection, Upload(name, upload.data)), "site_files": (*others, name)}

        return update

    uploads = [upload.name for upload in view.uploads if upload.name.endswith(_UPLOADED)]
    names = {name: name for name in (*view.catalogue.site_files, *uploads, *_chosen(view))}
    card.controls += [
        Control("select", "Site", lambda name: {"site_files": (name,)}, next(iter(_chosen(view)), ""), names),
        choose("chips", "Add a file", "site_files", _chosen(view), names),
    ][: 2 if len(names) > 1 else len(names)]
    card.controls.append(Control("upload", "Upload", take, MAX_BYTES // 10**6))


def site_sources(view: View) -> list[Path | tuple[str, bytes]]:
    """Each chosen file's path, or an upload's name and bytes."""
    catalogue, uploads = view.catalogue, {upload.name: upload.data for upload in view.uploads}
    if not (names := _chosen(view)) or not view.design:  # A reload gives a new design, and so reads them again.
        raise Empty(
            "Upload a windPRO SITE COMPLIANCE export, an IEC 61400-15-1 file or form, a WAsP .tab, or a CSV of "
            "turbine, A and k. Or put one in the served folder, and press ↻."
        )
    for name in names:
        if name not in uploads and name not in catalogue.site_files:
            raise InputError(f"No site file '{name}' is served here. An upload stays with its user: upload it again.")
    return [
        (n.removesuffix(_UPLOADED), uploads[n]) if n in uploads else catalogue.allowed.check(catalogue.root / n)
        for n in names
    ]


def _read(view: View) -> Sites:
    given = view.catalogue.given
    return given if isinstance(given, Sites) else read_sites(*site_sources(view))


def sites_of(view: View) -> Sites:
    return cached(view, _read, lasting=True)


class Farm(NamedTuple):
    sites: Sites
    turbines: pd.DataFrame


def judged_sensors(view: View) -> list[str] | None:
    """None, for all of them, also brings the details and rated bearings into a verdict."""
    return None if view.design.rated and not view.sensors else chosen(view, "fatigue")


def state_judged(view: View, card: Card) -> None:
    """Warn where a page's verdicts leave out the sensors that are not chosen."""
    if view.sensors:
        parts = ", with no detail or bearing" if view.design.rated else ""
        card.say("warning", f"These lives and verdicts are those of the chosen sensors only{parts}.")


def _farm(view: View) -> Farm:
    sites = sites_of(view)
    return Farm(sites, view.design_wind.sites(sites, judged_sensors(view), by="turbine"))


def farm_of(view: View) -> Farm:
    return cached(view, _farm)


def farm_tile(turbines: pd.DataFrame, asked: str) -> Tile:
    exceeded, withheld, passed = ((turbines["verdict"] == word).sum() for word in ("exceeded", "no verdict", "ok"))
    note = f"{withheld} with no verdict; {passed} ok" if withheld else f"{passed} ok"
    if ((turbines["verdict"] == "ok") & turbines["unchecked"].notna()).any():
        note += ", as far as checked"
    value = f"{exceeded} of {len(turbines)}" if exceeded or not withheld else "Not known"
    return Tile(f"Would last under {asked} years", value, note, "error" if exceeded else "warning" if withheld else "")


def verdict_colours(utilisation: np.ndarray, verdict: np.ndarray) -> np.ndarray:
    """Red where the life is too short, blue where it passes, and grey with no verdict. Rounding never fails."""
    colours = np.array(INDEX_COLOURS)[np.searchsorted(INDEX_BOUNDS, utilisation - 1e-9)]
    return np.where(np.isnan(utilisation) | (verdict == "no verdict"), NO_VERDICT_COLOUR, colours)


def verdict_legend(with_no_verdict: bool) -> list[Key]:
    labels = [*(f"≤ {bound:g}" for bound in INDEX_BOUNDS), f"> {INDEX_BOUNDS[-1]:g}"]
    keys = [Key(label, colour) for label, colour in zip(labels, INDEX_COLOURS, strict=True)]
    return [*keys, Key("No verdict", NO_VERDICT_COLOUR)] if with_no_verdict else keys


def lifetimes(view: View) -> tuple[str, str]:
    """The years now asked for, and the workbook's own, as text."""
    asked, design = (project.settings["years"] for project in (view.design_wind, view.design.original.project))
    return exact(asked), exact(design)  # type: ignore[arg-type]
