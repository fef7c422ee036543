"""Making the results' frames.

Those with a row for each run share their common columns: pandas copies one only if it is written to.
"""

from collections.abc import Hashable
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Bools


def texts(column: np.ndarray) -> Any:
    """A column of strings as pandas' `str`. One of numbers stays as it is."""
    return pd.array(column, dtype=pd.StringDtype(na_value=np.nan), copy=False) if column.dtype == object else column


@lru_cache(64)
def _heading(names: tuple[str, ...]) -> pd.Index:
    return pd.Index(names)


def quick_frame(columns: dict[str, Any], index: pd.Index | None = None) -> pd.DataFrame:
    """A frame with a copy of these arrays, for results that follow a slider.

    The columns are named afterwards, from a heading that is made once: pandas is slow to make an index of strings.
    """
    frame = pd.DataFrame({place: column.copy() for place, column in enumerate(columns.values())}, index, copy=False)
    frame.columns = _heading(tuple(columns)).view()
    return frame


def run_keys(evaluation: Evaluation, rows: Bools) -> pd.DataFrame:
    """Some runs with their tags."""

    def compute() -> pd.DataFrame:
        runs = evaluation.runs
        keys = pd.DataFrame({"run": texts(runs.ids[rows]), "dlc": texts(runs.dlc[rows]), "wsp": runs.wsp[rows]})
        tags = runs.tags[rows].reset_index(drop=True).rename(columns={"run": "tag_run"})
        return pd.concat([keys, tags], axis=1)

    return evaluation.included_runs.cache(("run keys", np.packbits(rows).tobytes()), compute)


def run_table(keys: pd.DataFrame, columns: dict[str, np.ndarray]) -> pd.DataFrame:
    """The columns go before the tags. A tag that has one of their names gets the prefix `tag_`."""
    frame: dict[Hashable, Any] = dict(keys.iloc[:, :3].items())
    frame |= {name: texts(column) for name, column in columns.items()}
    frame |= {f"tag_{name}" if name in columns else name: tag for name, tag in keys.iloc[:, 3:].items()}
    return pd.DataFrame(frame, copy=False)
