"""Plots as Bokeh's JSON, for the HTML report.

Bokeh takes a tenth of a second to build a figure. So one is built for each form of plot, and the others are that one
with their own numbers and words.
"""

import base64
import gzip
import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from bokeh.core.serialization import Serializer
from bokeh.embed import json_item

from loadlens.dashboard.cards.plots import Plot
from loadlens.dashboard.charts.interactive.chart import Chart
from loadlens.dashboard.charts.interactive.figures import source_data


def _models(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict) and node.get("type") == "object" and "id" in node:
        yield node
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list | tuple) else ():
        yield from _models(child)


def _form_of(plot: Plot) -> str:
    """All of a plot but what `_Form.fill` sets."""
    layers = [(layer.glyph, list(layer.data), layer.style, list(layer.tips)) for layer in plot.layers]
    x, y = (replace(axis, label=axis.label and "x", include=(), bounds=None) for axis in (plot.x, plot.y))
    return repr((layers, replace(plot, layers=(), x=x, y=y, title=plot.title and "x", legend=())))


class _Form:
    def __init__(self, plot: Plot) -> None:
        chart = Chart("", print)
        chart.draw(plot)
        self._figure = chart.pane.object
        self._item = json_item(self._figure)
        self._models = {model["id"]: model for model in _models(self._item)}

    def _set(self, model: Any, **values: Any) -> None:
        self._models[model.id].setdefault("attributes", {}).update(values)

    def fill(self, plot: Plot) -> str:
        figure = self._figure
        for renderer, layer in zip(figure.renderers, plot.layers, strict=True):
            self._set(renderer.data_source, data=Serializer(deferred=False).encode(source_data(layer)))
        for name in ("x", "y"):
            axis = getattr(plot, name)
            start, end = map(float, axis.span(np.concatenate([layer.coordinates(name) for layer in plot.layers])))
            self._set(getattr(figure, f"{name}_range"), start=start, end=end, reset_start=start, reset_end=end)
            if axis.label:
                self._set(getattr(figure, f"{name}axis")[0].axis_label, text=axis.label)
        if plot.title:
            self._set(figure.title.text, text=plot.title)
        return json.dumps(self._item, separators=(",", ":"))


class Packer:
    """Gives a plot's JSON, compressed and in base 64."""

    def __init__(self) -> None:
        self._forms: dict[str, _Form] = {}

    def __call__(self, plot: Plot) -> str:
        if (key := _form_of(plot)) not in self._forms:
            self._forms[key] = _Form(plot)
        return base64.b64encode(gzip.compress(self._forms[key].fill(plot).encode(), 6, mtime=0)).decode()
