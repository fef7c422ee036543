"""Two designs' details and rated bearings side by side."""

import numpy as np
import pandas as pd

from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.results.comparison.pairing import Pair
from loadlens.core.results.components.lives import Lives
from loadlens.core.results.components.sums import rated_parts

_SIDES = ("base", "other")
_NUMBERS = ["base", "other", "ratio", "change", "utilisation_base", "utilisation_other"]


def _side(evaluation: Evaluation) -> dict[str, dict]:
    lives = Lives(evaluation, parts := rated_parts(evaluation))
    columns = {"utilisation": lives.utilisation, "m": lives.sums.m, "left_out": lives.sums.left_out, **lives.verdicts()}
    rows = pd.DataFrame(columns | {"detail": [part.name for part in parts], "fault": lives.sums.problems})
    return {row["detail"].casefold(): row for row in rows.to_dict("records")}


def life_table(pair: Pair) -> pd.DataFrame:
    """`change` is that of the stress which would change the utilisation so: its m-th root, with the base's slope."""
    sides, rows = [_side(pair.base), _side(pair.other)], []
    for name in {**sides[0], **sides[1]}:
        both = [side.get(name, {}) for side in sides]
        row = {"detail": (both[0] or both[1])["detail"], "left_out": sum(part.get("left_out", 0) for part in both)}
        for side, part in zip(_SIDES, both, strict=True):
            row |= {side: part.get("life"), **{f"{key}_{side}": part.get(key) for key in ("utilisation", "verdict")}}
        if all(both):
            with np.errstate(divide="ignore", invalid="ignore"):
                equal = both[0]["utilisation"] == both[1]["utilisation"]
                growth = 1.0 if equal else np.float64(both[1]["utilisation"]) / both[0]["utilisation"]
                row |= {"ratio": np.float64(row["other"]) / row["base"], "change": growth ** (1 / both[0]["m"]) - 1}
        texts = [(part.get("fault"), part.get("problem")) for part in both]
        withheld = next((text for _, text in texts if isinstance(text, str)), None)
        row["problem"] = next((fault for fault, _ in texts if isinstance(fault, str)), None)
        only = None if all(both) else f"Only {(pair.base if both[0] else pair.other).basis.path.name} has it."
        rows.append(row | {"note": only or (None if row["problem"] else withheld)})
    columns = ["detail", *_NUMBERS, "verdict_base", "verdict_other", "note", "left_out", "problem"]
    frame = pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(_NUMBERS, float))
    return frame.iloc[np.argsort(-frame["change"].abs().fillna(-1).to_numpy(), kind="stable")].reset_index(drop=True)
