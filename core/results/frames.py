"""Frames with a row for each run. Their common columns exist once: pandas copies one only if it is written to."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from loadlens.core.model.arrays import Bools
from loadlens.core.results.study import Study


def texts(column: np.ndarray) -> Any:
    """A column of strings as pandas' `str`. One of numbers stays as it is."""
    return pd.array(column, dtype="str", copy=False) if column.dtype == object else column


def run_keys(study: Study, name: str, rows: Bools) -> pd.DataFrame:
    """Some runs with their tags. It is kept under the name, which must tell those rows from any others."""

    def compute() -> pd.DataFrame:
        runs = study.runs
        keys = pd.DataFrame({"run": texts(runs.ids[rows]), "dlc": texts(runs.dlc[rows]), "wsp": runs.wsp[rows]})
        tags = runs.tags[rows].reset_index(drop=True).rename(columns={"run": "tag_run"})
        return pd.concat([keys, tags], axis=1)

    return study.selection.memo(("run keys", name), compute)


def run_table(keys: pd.DataFrame, columns: dict[str, np.ndarray]) -> pd.DataFrame:
    """The columns go before the tags. A tag that has one of their names gets the prefix `tag_`."""
    frame: dict[Hashable, Any] = dict(keys.iloc[:, :3].items())
    frame |= {name: texts(column) for name, column in columns.items()}
    frame |= {f"tag_{name}" if name in columns else name: tag for name, tag in keys.iloc[:, 3:].items()}
    return pd.DataFrame(frame, copy=False)
