"""What a notebook shows of objects and of long work."""

import sys
import time
from collections.abc import Callable, Iterable, Mapping
from html import escape
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

#: Seconds between two redraws of a bar, and the most rows of a summary's table.
_REDRAW, _ROWS = 0.1, 24


class _Bar:
    """It appears with the first step, and goes with the last."""

    def __init__(self, doing: str) -> None:
        self._doing, self._drawn = doing, 0.0
        self._shown: Any = None

    def __call__(self, done: int, total: int) -> None:
        from IPython.display import display

        if done >= total:
            if self._shown:
                self._shown.update({"text/html": "", "text/plain": ""}, raw=True)
            self._shown = None
        elif not self._shown or time.monotonic() > self._drawn + _REDRAW:
            words, self._drawn = f"{self._doing}: {done:,} of {total:,}", time.monotonic()
            bar = {"text/html": f'<progress value="{done}" max="{total}"></progress> {words}', "text/plain": words}
            if self._shown:
                self._shown.update(bar, raw=True)
            else:
                self._shown = display(bar, raw=True, display_id=True)


def or_bar(progress: Callable[[int, int], None] | None, doing: str) -> Callable[[int, int], None] | None:
    """The caller's own, or else in a notebook a bar in the current cell."""
    shell = sys.modules["IPython"].get_ipython() if "ipykernel" in sys.modules else None
    return progress or (_Bar(doing) if hasattr(shell, "kernel") else None)


def summary(title: str, facts: Mapping[str, str], table: "pd.DataFrame", warnings: Iterable[str] = ()) -> str:
    """As HTML. Facts that are empty are left out."""
    said = " · ".join(f"{escape(name)}: {escape(fact)}" for name, fact in facts.items() if fact)
    doubts = "".join(f'<p style="color: #b45f06">{escape(warning)}</p>' for warning in list(warnings)[:5])
    rows = table.to_html(index=False, na_rep="", max_rows=_ROWS, float_format=lambda value: f"{value:.4g}", border=0)
    return f"<div><p><b>{escape(title)}</b><br>{said}</p>{doubts}{rows}</div>"
