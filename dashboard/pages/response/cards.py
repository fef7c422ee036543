"""The cards of the Response page."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from loadlens.core import InputError, Responses
from loadlens.core.campaign.arguments import number
from loadlens.core.results.ultimate.response import PERIOD
from loadlens.dashboard.cards.background import forget, in_background
from loadlens.dashboard.cards.columns import UNIT
from loadlens.dashboard.cards.content import Card, Column, Control, Download, Empty, Table, Tile, button
from loadlens.dashboard.cards.plots import Plot
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.pages.response import plots
from loadlens.dashboard.pages.response.report import report
from loadlens.dashboard.state.options import Changes
from loadlens.dashboard.state.selection import Selection, Update, Upload, with_upload
from loadlens.dashboard.state.tracking import cached
from loadlens.dashboard.state.view import BaseView
from loadlens.dashboard.style.text import exact, figure, typed_number, with_unit

#: The limits of one file, and of all of a user's files.
UPLOAD_MB, TOTAL_MB = 250, 500
_PREFIX = "response:"


def _uploads(selection: Selection | BaseView) -> dict[str, Upload]:
    """The page's files by name, in the order of their upload."""
    return {held.name.removeprefix(_PREFIX): held for held in selection.uploads if held.name.startswith(_PREFIX)}


def _upload(view: BaseView) -> Upload | None:
    """The file that is shown: the chosen one, or else the latest."""
    uploads = _uploads(view)
    return uploads.get(view.response_file) or next(reversed(uploads.values()), None)


def _show(name: str) -> Changes:
    return {"response_file": name, "stopped": False}


def _take(upload: Upload) -> Update:
    """It joins the user's other files, and takes the place of one of the same name."""

    def update(selection: Selection) -> Changes:
        others = sum(len(held.data) for name, held in _uploads(selection).items() if name != upload.name)
        if others + len(upload.data) > TOTAL_MB * 10**6:
            raise InputError(f"{upload.name} was not taken: your files may have {TOTAL_MB} MB in all. Remove one.")
        return with_upload(selection, Upload(_PREFIX + upload.name, upload.data)) | _show(upload.name)

    return update


def _remove(upload: Upload) -> Update:
    return lambda selection: {"uploads": tuple(held for held in selection.uploads if held is not upload), **_show("")}


def _responses(view: BaseView, card: Card) -> Responses:
    upload, period = _upload(view), PERIOD if view.period is None else view.period
    if upload is None:
        forget(view, "response")
        view.cache.pop(_table, None)
        card.hidden = card.title != "Response"
        raise Empty(
            f"Upload up to {UPLOAD_MB} MB: NetCDF with the coordinates case and time, or CSV with a time column. "
            "Time is in seconds. The file stays in your own memory on the server, and is never written to disk."
        )
    source = upload.name.removeprefix(_PREFIX), upload.data
    return in_background(
        view,
        card,
        "response",
        (upload, period),
        lambda progress: Responses(source, period=period, progress=progress),
        counted="series fitted",
    )


def _table(view: BaseView) -> pd.DataFrame:
    return _responses(view, Card("")).table(view.percentile)


def _chosen(view: BaseView, card: Card) -> pd.DataFrame:
    """The five rows of the chosen case and response. By default they are the first that have a result."""
    _responses(view, card)
    table = cached(view, _table)
    for name in ("case", "response"):
        wanted = getattr(view, name)
        fallback = table.sort_values("problem", na_position="first", kind="stable")[name].iloc[0]
        table = table[table[name] == (wanted if (table[name] == wanted).any() else fallback)]
    return table


def _label(rows: pd.DataFrame) -> str:
    return with_unit(rows["name"].iloc[0], rows["unit"].iloc[0])


def _typed(name: str, text: str) -> Changes:
    return {name: number(name, typed_number(text)) if text.strip() else None, "stopped": False}


@card("Response", look="bar")
def response_bar(view: BaseView, card: Card) -> None:
    percentile, upload = view.percentile, _upload(view)
    card.controls = [
        Control("upload", "Upload", _take, UPLOAD_MB),
        Control("number", "Period [s]", lambda text: _typed("period", text), exact(view.period or PERIOD, 10)),
        Control(
            "number", "Percentile", lambda text: _typed("percentile", text), exact(percentile) if percentile else ""
        ),
    ]
    card.note = name = upload.name.removeprefix(_PREFIX) if upload else ""
    if len(names := list(_uploads(view))) > 1:
        card.note = f"{name}, one of your {len(names)} files. The results and the report are of this one"
        card.controls.append(Control("select", "File", _show, name, {file: file for file in names}))
    if upload:
        card.controls.append(button("Remove the file", _remove(upload)))
    responses = _responses(view, card)
    card.frame = cached(view, _table)
    saved = re.sub(r"\W+", "_", name.rpartition(".")[0] or name) + "_extremes.html"
    card.controls.append(
        Control("download", "Download report", lambda _: Download(saved, report(responses, name, percentile)))
    )
    problems = card.frame["problem"].dropna().unique()
    card.messages += [("warning", warning) for warning in responses.warnings]
    card.messages += [("error", problem) for problem in problems[:3]]
    if len(problems) > 3:
        card.say("error", f"{len(problems) - 3:,} more series have no result. The report names them.")


@card("The five methods")
def methods(view: BaseView, card: Card) -> Table:
    rows = _chosen(view, card)
    first, table = rows.iloc[0], cached(view, _table)
    card.title = f"{_label(rows)} · case {first['case']}"
    period = view.period or PERIOD
    card.note = plots.convention(period, view.percentile)
    for name, shown in (("case", "case"), ("response", "name")):
        choices = dict(zip(table[name], table[shown], strict=True))
        card.controls.append(Control("select", name.title(), lambda key, n=name: {n: key}, first[name], choices))  # type: ignore[misc]
    labels = {"mean": "Mean", "std": "Standard deviation", "max": "Largest sample"}
    card.tiles = [
        Tile("Range", figure(first["range"]), f"{figure(first['min'])} to {figure(first['max'])}"),
        *(Tile(label, figure(first[key])) for key, label in labels.items()),
        Tile("Peaks", f"{first['peaks']:,}", f"in {exact(first['duration'])} s"),
    ]
    if isinstance(first["problem"], str):
        raise InputError(first["problem"])
    if short := plots.short_record(first["duration"], period):
        card.say("warning", short)
    card.frame = rows
    caution = Column("caution", "Caution", tone=lambda _: "warning", wrap=True)
    return Table(plots.titled(rows), [*plots.COLUMNS, *([caution] if rows["caution"].notna().any() else [])], rows=10)


def _curves(view: BaseView, card: Card) -> tuple[pd.DataFrame, str]:
    rows = _chosen(view, card)
    card.frame = curves = _responses(view, card).curves(rows["case"].iloc[0], rows["response"].iloc[0])
    if not (curves["source"] == "extreme").any():
        card.hidden = True
        raise Empty("No method has a fit.")
    return curves, _label(rows)


@card("Each method's fit and its data")
def method_fits(view: BaseView, card: Card) -> list[Plot]:
    return plots.evidence(*_curves(view, card))


@card("The extreme's distribution", 380)
def distributions(view: BaseView, card: Card) -> Plot:
    plot = plots.comparison(*_curves(view, card))
    card.legend = list(plot.legend)
    return plot


def _cautions_text(cautions: Iterable[str], doubted: Iterable[bool]) -> str | None:
    """The cautions of a series' values, each after its method."""
    found = zip(plots.METHODS.values(), cautions, doubted, strict=True)
    return " ".join(f"{method}: {caution}" for method, caution, flag in found if flag) or None


def _value_column(method: str, label: str) -> Column:
    doubted = f"doubted_{method}"
    return Column(
        method,
        label,
        figure,
        tone=lambda row: "warning" if row[doubted] else "",
        suffix=lambda row: " *" if row[doubted] else "",
    )


@card("Characteristic values of all series", 700)
def all_series(view: BaseView, card: Card) -> Table:
    first, table = _chosen(view, card).iloc[0], cached(view, _table)
    values = table["characteristic"].to_numpy().reshape(-1, len(plots.METHODS))
    frame = table.loc[:: len(plots.METHODS), ["case", "response", "name", "unit"]].reset_index(drop=True)
    frame = frame.join(pd.DataFrame(values, columns=list(plots.METHODS)))
    cautions = table["caution"].to_numpy().reshape(values.shape)
    doubted = pd.DataFrame(pd.notna(cautions) & np.isfinite(values), columns=list(plots.METHODS))
    frame["caution"] = [_cautions_text(row, flags) for row, flags in zip(cautions, doubted.to_numpy(), strict=True)]
    card.frame = frame.assign(problem=table["problem"].to_numpy()[:: len(plots.METHODS)])
    card.note = "Without a factor. A row shows its series, and the caution of a value that has a *"
    short = dict(zip(plots.METHODS, ("Weibull", "Weibull tail", "Threshold", "GEV", "Gumbel"), strict=True))
    return Table(
        frame.join(doubted.add_prefix("doubted_")),
        [
            Column("case", "Case"),
            Column("name", "Response"),
            UNIT,
            *(_value_column(*method) for method in short.items()),
        ],
        lambda row: {"case": row["case"], "response": row["response"]},
        lambda row: (row["case"], row["response"]) == (first["case"], first["response"]),
        rows=10,
    )


@card("Short-term extremes", look="plain")
def about(view: BaseView, card: Card) -> None:
    for text in (
        "The largest value to expect in one sea state, as IEC TS 62600-2 asks for it.",
        "The period is 3 hours unless you type another. Block maxima need a record of five periods.",
        "The characteristic value is the expected extreme, or the percentile that you type, such as 90.",
    ):
        card.say("muted", text)
