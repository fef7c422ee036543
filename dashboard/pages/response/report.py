"""A file's short-term extremes as one HTML page, which needs nothing else."""

import base64
from collections.abc import Iterable, Sequence
from html import escape
from importlib.metadata import version

import pandas as pd

from loadlens.core import Responses
from loadlens.dashboard.cards.content import Column
from loadlens.dashboard.charts.static.export import render
from loadlens.dashboard.pages.response.plots import (
    COLUMNS,
    METHODS,
    comparison,
    convention,
    evidence,
    short_record,
    titled,
)
from loadlens.dashboard.style.text import exact, figure, with_unit

#: Each figure adds about 100 kB.
MOST_FIGURES = 60

_STYLE = (
    "body{font:14px system-ui,sans-serif;max-width:1000px;margin:2em auto;color:#1f2933}img{max-width:100%}"
    "table{border-collapse:collapse}td,th{padding:3px 10px;text-align:right;border-bottom:1px solid #ddd}"
    "td:first-child,th:first-child{text-align:left}section{break-inside:avoid}"
)


def _tags(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def _table(rows: pd.DataFrame, columns: Sequence[Column]) -> str:
    body = (_tags("td", (column.show(row[column.key]) for column in columns)) for row in rows.to_dict("records"))
    return f"<table><tr>{'</tr><tr>'.join([_tags('th', (column.label for column in columns)), *body])}</tr></table>"


def _figure(responses: Responses, first: pd.Series) -> str:
    curves, label = responses.curves(first["case"], first["response"]), with_unit(first["name"], first["unit"])
    if not (curves["source"] == "extreme").any():
        return ""
    plots = [*evidence(curves, label), comparison(curves, label)]
    picture = render(plots, "svg", columns=3, width_cm=28, height_cm=14, font_size=8)
    return f'<img alt="The fits and their data" src="data:image/svg+xml;base64,{base64.b64encode(picture).decode()}">'


def report(responses: Responses, file: str, percentile: float | None) -> bytes:
    """Every series has its table. Figures go first to each response's worst case."""
    table = responses.table(percentile)
    worst = table.sort_values("characteristic", ascending=False).drop_duplicates(["case", "response"])
    turn = worst.groupby("response").cumcount().sort_values(kind="stable").index[:MOST_FIGURES]
    drawn = set(map(tuple, worst.loc[turn, ["case", "response"]].to_numpy()))
    notes = [f"{convention(responses.period, percentile)}.", f"Made by loadlens {version('loadlens')}."]
    if len(worst) > len(drawn):
        notes.append(f"The {len(drawn)} series with figures come first: each response's worst cases.")
    parts = [_tags("h1", [title := f"Short-term extreme response: {file}"]), _tags("p", notes + responses.warnings)]
    for key, rows in sorted(table.groupby(["case", "response"], sort=False), key=lambda series: series[0] not in drawn):
        first = rows.iloc[0]
        facts = ", ".join(f"{name} {figure(first[name])}" for name in ("min", "max", "range", "mean", "std"))
        said = [f"{first['peaks']} peaks in {exact(first['duration'])} s; {facts}.", *rows["problem"].dropna()[:1]]
        if short := short_record(first["duration"], responses.period):
            said.append(short)
        cautions = [f"{METHODS[method]}: {text}" for method, text in rows[["method", "caution"]].dropna().to_numpy()]
        heading = _tags("h2", [f"{with_unit(first['name'], first['unit'])} · case {first['case']}"])
        picture = _figure(responses, first) if key in drawn else ""
        body = [heading, _tags("p", said), _table(titled(rows), COLUMNS), _tags("p", cautions), picture]
        parts.append(f"<section>{''.join(body)}</section>")
    head = f'<!doctype html><html lang="en"><meta charset="utf-8">{_tags("title", [title])}<style>{_STYLE}</style>'
    return "\n".join([head, *parts, "</html>"]).encode()
