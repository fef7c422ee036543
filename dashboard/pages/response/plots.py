"""What the Response page and its report both show."""

import pandas as pd

from loadlens.dashboard.cards.columns import numbers
from loadlens.dashboard.cards.content import Column, Key
from loadlens.dashboard.cards.plots import Axis, Plot, lines, points
from loadlens.dashboard.style.colours import GREY, distinct
from loadlens.dashboard.style.text import exact

METHODS = {
    "peaks_weibull": "Weibull, all peaks",
    "peaks_weibull_tail_fit": "Weibull, tail",
    "peaks_over_threshold": "Peaks over threshold",
    "block_maxima_gev": "Block maxima, GEV",
    "block_maxima_gumbel": "Block maxima, Gumbel",
}
COLOURS = {method: distinct(number) for number, method in enumerate(METHODS)}
METHOD = Column("title", "Method", colour=lambda row: COLOURS[row["method"]])
COLUMNS = [
    METHOD,
    Column("fitted", "Values fitted", exact),
    *numbers(expected="Expected", p50="50 %", p90="90 %", p95="95 %", p99="99 %", characteristic="Characteristic"),
    *numbers(design_1_1="× 1.1", design_1_35="× 1.35", design_1_5="× 1.5"),
]
#: A plot shows all of so many of the largest values, and ever fewer of the others.
_POINTS = 200


def titled(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(title=rows["method"].map(METHODS))


def convention(period: float, percentile: float | None) -> str:
    chosen = "the expected extreme" if percentile is None else f"its {exact(percentile)} % percentile"
    return f"The largest value in {exact(period)} s, mean included · the characteristic value is {chosen}"


def short_record(duration: float, period: float) -> str:
    """A remark on a record that does not fill the period, or nothing. Both are in seconds."""
    if duration >= 0.99 * period:
        return ""
    return f"The record has {exact(duration)} s, so the extreme in {exact(period)} s is extrapolated from its peaks."


def comparison(curves: pd.DataFrame, label: str) -> Plot:
    """The extreme's distribution by each method. A heavy tail runs off the plot."""
    by_method = {str(name): rows for name, rows in curves[curves["source"] == "extreme"].groupby("method", sort=False)}
    xs, ys = ([curve[name] for curve in by_method.values()] for name in ("value", "exceedance"))
    low, ends = min(x.min() for x in xs), pd.Series([x.max() for x in xs])
    high = min(ends.max(), 2 * ends.median() - low)
    layer = lines(xs, ys, line_color=[COLOURS[method] for method in by_method])
    x = Axis(label, bounds=(low, high + 0.03 * (high - low)))
    legend = [Key(METHODS[method], COLOURS[method], mark="line") for method in by_method]
    return Plot([layer], x, Axis("Exceedance in the period", True, bounds=(1e-3, 1.2)), 280, legend=legend)


def evidence(curves: pd.DataFrame, label: str) -> list[Plot]:
    """Each method's fit over its data."""
    plots = []
    for method, title in METHODS.items():
        data, fit = (curves[(curves["method"] == method) & (curves["source"] == source)] for source in ("data", "fit"))
        rank = pd.RangeIndex(len(data)).to_numpy()
        data = data[rank % (1 + rank // _POINTS) ** 2 == 0]
        layers = [
            points(x=data["value"], y=data["exceedance"], size=4, fill_color=GREY, tips={"Value": data["value"]}),
            lines([fit["value"]], [fit["exceedance"]], line_color=COLOURS[method]),
        ]
        floor = pd.concat([data, fit])["exceedance"].to_numpy().min(initial=0.005) / 1.5
        y = Axis(
            "Share of blocks above" if method.startswith("block") else "Share of peaks above", True, bounds=(floor, 1.3)
        )
        plots.append(
            Plot(
                layers, Axis(label), y, 220, small=True, title=title + (" · no fit" if fit.empty else ""), share="340px"
            )
        )
    return plots
