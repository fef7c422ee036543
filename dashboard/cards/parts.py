"""Details and bearings as several pages show them: the one in focus, their lives, and the verdict on all."""

from typing import Any

import numpy as np
import pandas as pd

from loadlens.core import Project
from loadlens.core.campaign.part_edits import named_parts
from loadlens.core.model.components import Detail
from loadlens.dashboard.cards.content import Column, Empty, Row, Tile, Tone
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import beside, exact, figure, plural, utilised

VERDICT_TONES: dict[str, Tone] = {"exceeded": "error", "no verdict": "warning", "ok": "muted"}


def years(life: float) -> str:
    """A lifetime is asked for in whole years, so a life just short of one is not rounded up to it."""
    if not life < 100:
        return figure(life, 3) if life < 1000 else "> 1000"
    return beside(life, np.ceil(life), 3)


def _reason(row: Row) -> str:
    return next((text for text in (row.get("problem"), row.get("note")) if isinstance(text, str)), "")


def verdict_column(key: str = "verdict", label: str = "Verdict") -> Column:
    return Column(key, label, tone=lambda row: VERDICT_TONES.get(row[key], "muted"), tip=_reason, blank="–")


LIFE = Column("life", "Life [years]", years, tone=lambda row: "error" if row["exceeded"] else "strong", blank="–")
UTILISATION = Column(
    "utilisation",
    "Utilisation",
    utilised,
    bar=lambda row: row["utilisation"],
    tone=lambda row: "error" if row["exceeded"] else "",
)


def all_details(view: View) -> dict[str, Detail]:
    if not view.design.details:
        raise Empty(
            "The workbook has no detail. Add a sheet Details, with a row for each weld or laminate: its Name and "
            "Curve, and either Mx, My, Diameter and Thickness, or Sensor and Factor."
        )
    return view.design.details


def _worst_detail(view: View) -> str:
    """With no edits and in the workbook's wind, so that it stays while a user tries things out."""
    frame = view.design.original.project.damage()
    return str(frame["detail"].iloc[int(np.nan_to_num(frame["utilisation"].to_numpy(), nan=-1).argmax())])


def focus_detail(view: View) -> Detail:
    """The one that a page's charts are about."""
    details = all_details(view)
    return details[view.detail if view.detail in details else cached(view, _worst_detail)]


def loading_sensors(view: View, name: str) -> tuple[str, ...]:
    [detail] = named_parts(view.design.basis, view.design.basis.details, name, "detail")
    return tuple(dict.fromkeys(source.name for source in detail.sources))


def rated_lives(view: View, project: Project) -> pd.DataFrame:
    """The `life` and `verdict` of each `detail` and rated bearing, in the workbook's order."""
    names, details = [part.name for part in view.design.rated], len(view.design.details)
    frames = [project.damage().set_index("detail").loc[names[:details]].reset_index()] if details else []
    if names[details:]:
        frames.append(project.bearings(names[details:]).rename(columns={"bearing": "detail"}))
    kept = ["detail", "life", "utilisation", "verdict", "exceeded", "left_out", "problem"]
    frame = frames[0][kept] if len(frames) == 1 else pd.concat([frame[kept] for frame in frames], ignore_index=True)
    return frame.fillna({"verdict": "no verdict"})


def life_tiles(view: View, label: str, names: Any, frame: pd.DataFrame) -> list[Tile]:
    """The verdict on all these parts, and the shortest life. One excess decides it, and a pass needs every part."""
    verdicts, lives, wanted = frame["verdict"].tolist(), frame["life"].to_numpy(), view.lifetime
    exceeded, count = verdicts.count("exceeded"), plural(len(verdicts), label)
    unknown, asked = len(verdicts) - exceeded - verdicts.count("ok"), f"Lasts {exact(wanted)} years"
    if exceeded:
        note = f"{exceeded} of {count} exceeded" + (f", and no verdict on {unknown}" if unknown else "")
        verdict = Tile(asked, "No", note, "error")
    elif unknown:
        return [Tile(asked, "No verdict", f"on {unknown} of {count}", "warning")]
    else:
        verdict = Tile(asked, "Yes", f"all {count}" if len(verdicts) > 1 else count)
    first = int(np.nanargmin(lives))
    return [verdict, Tile("Shortest life", f"{years(lives[first])} years", list(names)[first])]
