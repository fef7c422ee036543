"""Where the damage of a sensor or a detail comes from: a ring of shares, and bars by wind speed."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from loadlens.core.model.scatter import show_level
from loadlens.dashboard.cards.content import Card, Empty, Key, choose
from loadlens.dashboard.cards.marks import WIND_SPEED, colours_of, dlc_legend, half_width, wind_axis
from loadlens.dashboard.cards.plots import Axis, Plot, blocks, wedges
from loadlens.dashboard.state.options import Changes
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.colours import GREY, ramp
from loadlens.dashboard.style.text import exact, small_percent

#: Lists the runs of a `dlc`, a `wsp` or some `tags`.
ListRuns = Callable[..., Changes]
#: The most slices of a ring by a tag. Those with the least damage are joined.
_SLICES = 24


def offer_split(view: View, card: Card) -> str:
    """What the damage is shared out by."""
    tags = view.design.project.tags
    by = view.pie if view.pie in ("wsp", *tags) else "dlc"
    if by != view.pie:
        card.say("muted", f"The runs have no tag '{view.pie}', so this is by DLC.")
    card.controls = [choose("segments", "Pie by", "pie", by, {"dlc": "DLC", "wsp": "Wind speed"})]
    if tags:
        choices = {by if by not in tags else "dlc": "Choose…"} | {tag: tag for tag in tags}
        card.controls.append(choose("select", "Tag", "pie", by, choices))
    return by


def tag_label(tag: str, value: Any) -> str:
    return f"no {tag}" if pd.isna(value) else f"{tag} {show_level(value)}"


def share_ring(view: View, card: Card, frame: pd.DataFrame, by: str, subject: str, runs: ListRuns) -> Plot:
    keys, shares = frame[f"tag_{by}" if f"tag_{by}" in frame else by].tolist(), frame["share"].to_numpy()
    if not np.nan_to_num(shares).any():
        raise Empty(f"{subject} has no damage to share out.")
    kept = np.sort(np.argsort(-shares, kind="stable")[: len(keys) if by in ("dlc", "wsp") else _SLICES])
    rest, keys = np.delete(shares, kept), [keys[place] for place in kept]
    if by == "dlc":
        names, colours = [f"DLC {key}" for key in keys], [view.design.colours[key] for key in keys]
    else:
        names, colours = [f"{exact(key)} m/s" if by == "wsp" else tag_label(by, key) for key in keys], ramp(len(keys))
    picks, shares = [runs(**{by: key}) if by in ("dlc", "wsp") else runs(tags={by: key}) for key in keys], shares[kept]
    if len(rest):
        names, colours, picks = [*names, f"{len(rest):,} others"], [*colours, GREY], [*picks, runs()]
        shares = np.append(shares, rest.sum())
    parts = zip(names, colours, shares, picks, strict=True)
    card.legend = [Key(name, colour, small_percent(share), pick=pick) for name, colour, share, pick in parts]
    ring = wedges(shares, colours, {"Part": names, "Share [%]": 100 * shares}, picks.__getitem__)
    return Plot([ring], Axis(bounds=(-1.1, 1.1)), Axis(bounds=(-1.1, 1.1)), height=190, square=True)


def shares_by_wind(view: View, card: Card, frame: pd.DataFrame, subject: str, runs: ListRuns, height: int) -> Plot:
    card.note = "Click a bar to list its runs"
    dlc, wsp, share = frame["dlc"].to_numpy(), frame["wsp"].to_numpy(), 100 * frame["share"].to_numpy()
    top = np.tril(wsp[:, None] == wsp) @ share
    half = half_width(wsp)
    if unplaced := share[np.isnan(wsp)].sum():
        card.say("muted", f"{small_percent(unplaced / 100)} is from runs with no wind speed, and has no bar.")
    card.legend = dlc_legend(view, dlc, runs)
    bars = blocks(
        left=wsp - half,
        right=wsp + half,
        bottom=top - share,
        top=top,
        fill_color=colours_of(view, frame["dlc"]),
        tips={"DLC": dlc, WIND_SPEED: wsp, "Share [%]": share},
        pick=lambda i: runs(dlc[i], wsp[i]),
    )
    return Plot([bars], wind_axis(wsp), Axis(f"{subject}: share of damage [%]", include=(0,)), height=height)
