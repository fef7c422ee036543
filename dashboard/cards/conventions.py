"""What a page says at its head: its conventions, the edits in its numbers, and what its runs lack."""

from typing import Any

import pandas as pd

from loadlens.core.results.checks.completeness import Analysis
from loadlens.core.results.surface.unfollowed import NOT_FOLLOWED
from loadlens.dashboard.cards.conditions import air_note
from loadlens.dashboard.cards.content import Card, Control, choose
from loadlens.dashboard.cards.sensors import offer_sensor
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import exact, percent, plural, typed_number


def state_cautions(view: View, card: Card, analysis: Analysis | None = None) -> None:
    """Of the runs of one analysis, or of all: missing cases, runs with errors, and files that have gone."""
    for caution in view.windless.cautions(analysis):
        card.say("warning", caution)
    if analysis == "ultimate" and view.conditions:
        card.say("warning", "Extremes do not follow the sliders of turbulence, shear or density.")


def state_sensor_cautions(view: View, card: Card, frame: pd.DataFrame) -> None:
    """What a table of extremes says of its own sensors. The page's head has the rest of its column `caution`."""
    of_runs = " ".join(view.windless.cautions("ultimate"))
    for caution in frame["caution"].dropna().unique() if "caution" in frame else ():
        if of_sensor := caution.partition(NOT_FOLLOWED)[0].strip().removesuffix(of_runs).strip():
            card.say("warning", of_sensor)


CHANNEL_DAMAGE = {"worst": "Worst channel", "mean": "Mean damage"}


def state_edits(view: View, card: Card) -> None:
    """Numbers that are not the workbook's own must not pass for them."""
    if count := view.edit_count:
        card.say("warning", f"These numbers include {plural(count, 'edit')} to the workbook. See the Edit page.")


def fatigue_note(view: View) -> str:
    """The conventions that all fatigue results share."""
    settings: dict[str, Any] = view.project.settings
    parts = [f"{exact(settings['years'])} years, {percent(view.project.coverage)} covered", "DELs are ranges"]
    parts += [f"wind of turbine {view.site.name}"] if view.site else []
    parts += filter(None, [air_note(view)])
    if settings["psf_fatigue"] != 1:
        parts.append(f"fatigue PSF {exact(settings['psf_fatigue'])}")
    if settings["rainflow"] == "windap":
        parts.append("Windap counting")
    if settings["channels"] == "mean":
        parts.append("mean damage")
    return " · ".join(parts)


def wind_note(view: View) -> str:
    """A site and the air, to follow a page's own note."""
    return "".join(f" · {part}" for part in (view.site and f"wind of turbine {view.site.name}", air_note(view)) if part)


def offer_fatigue_psf(view: View, card: Card) -> None:
    """With the counting method, which is the other setting that a detail's damage follows."""
    settings: dict[str, Any] = view.project.settings
    card.controls += [
        Control(
            "number", "Fatigue PSF", lambda text: {"psf_fatigue": typed_number(text)}, exact(settings["psf_fatigue"])
        ),
        choose("segments", "Counting", "rainflow", settings["rainflow"], {"astm": "ASTM", "windap": "Windap"}),
    ]


def fatigue_settings(view: View, card: Card) -> None:
    state_edits(view, card)
    state_cautions(view, card, "fatigue")
    card.note = fatigue_note(view)
    offer_fatigue_psf(view, card)
    card.controls.append(choose("segments", "Channels", "channels", view.project.settings["channels"], CHANNEL_DAMAGE))


def fatigue_bar(view: View, card: Card) -> None:
    fatigue_settings(view, card)
    offer_sensor(view, card, "fatigue")


def offer_psf(view: View, card: Card) -> None:
    card.controls.append(choose("segments", "PSF", "psf", view.psf, {True: "With PSF", False: "Without"}))


def psf_note(view: View) -> str:
    return "with PSF" if view.psf else "without PSF"


def slope_note(view: View, sensor: str) -> str:
    conventions = view.design.sensors[sensor]
    goodman = f" · Goodman, Lult {exact(conventions['lult'])}" if conventions["lult"] > 0 else ""
    return f"{sensor} · m {exact(conventions['m'])} · Neq {exact(conventions['neq'])}{goodman}"


def offer_bins(view: View, card: Card) -> None:
    counts = {count: str(count or "Workbook's") for count in (None, *sorted({16, 32, 64, 128, view.bins or 16}))}
    card.controls.append(choose("select", "Bins", "bins", view.bins, counts))
