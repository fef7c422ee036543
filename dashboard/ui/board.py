"""Cards on the page. Each is computed again only when something that it read has changed."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, cast

import panel as pn

from loadlens.core import NotStoredError
from loadlens.core.results.surface.kept_fits import NotFittedError
from loadlens.core.store.build import Progress
from loadlens.dashboard.cards.content import Card, Empty, Table, Waiting
from loadlens.dashboard.cards.plots import Plot, Traces
from loadlens.dashboard.cards.spec import Body, CardSpec
from loadlens.dashboard.cards.wording import wording_of
from loadlens.dashboard.charts.interactive import dense
from loadlens.dashboard.charts.interactive.chart import Chart
from loadlens.dashboard.charts.interactive.series import Series
from loadlens.dashboard.runtime.jobs import Job, explain
from loadlens.dashboard.runtime.update_loop import Show
from loadlens.dashboard.state.options import Changes
from loadlens.dashboard.state.tracking import Reads
from loadlens.dashboard.state.view import BaseView
from loadlens.dashboard.ui.actions import Act, Action
from loadlens.dashboard.ui.widgets.component import Component
from loadlens.dashboard.ui.widgets.heading import Heading
from loadlens.dashboard.ui.widgets.table import TableView

_USUAL_HEIGHT = 300
_FRAME = {
    "background": "var(--mui-palette-background-paper)",
    "border": "1px solid var(--mui-palette-divider)",
    "border-radius": "8px",
}


class Slot:
    """One user's instance of a card."""

    def __init__(self, spec: CardSpec, act: Act, pages: Sequence[str], on_page: bool) -> None:
        self.spec, self._act, self._on_page = spec, act, on_page
        self._pages = pages if spec.look == "bar" else ()
        self._reads: Reads | None = None
        self._job: Job[None] | None = None
        self._heading = Heading(act, css_classes=[spec.look, f"card-{spec.fill.__name__}"])
        self._parts: dict[object, Any] = {}
        self._subject: object = None
        self._shown_parts: dict[object, Any] = {}
        styles = {"flex": f"{spec.width} 1 {spec.width}px" if spec.width else "1 1 100%", "min-width": "0"}
        framed = _FRAME if spec.look in ("card", "beside") else {}
        self.layout = pn.Column(
            self._heading,
            styles=styles | framed,
            margin=0,
            css_classes=["slot", f"slot-{spec.fill.__name__}"],
            stylesheets=[":host { align-self: stretch !important; height: auto !important; }"],
        )

    def prepare(self, view: BaseView) -> Show | None:
        if self._reads and self._reads.hold_in(view):
            return None
        card, reads = Card(self.spec.title, pages=self._pages, live=True), Reads(view)
        body = self._fill(cast(BaseView, reads), card)
        body = wording_of(view.catalogue).card(card, body)
        if isinstance(body, Table) and (shown := self._parts.get((Table, body.key))):
            shown.prepare(body)
        plots = body if isinstance(body, list) else [body] if isinstance(body, Plot) else []
        if any(dense.is_dense(layer) for plot in plots for layer in plot.layers):
            dense.load()
        if not self._on_page:  # No browser has it yet, so its figures are built here, not on the event loop.
            self._place(body, reads)
            self._heading.describe(card)
            self.layout.visible = not card.hidden
            return partial(self._show, card, reads)

        def show() -> bool:
            self._place(body, reads)
            return self._show(card, reads)

        return show

    def _fill(self, view: BaseView, card: Card) -> Body:
        try:
            return self.spec.fill(view, card)
        except NotFittedError as error:
            card.counted = "surfaces fitted"
            self._in_background(error.build, card, "The surfaces are being fitted in the background. They are kept.")
        except NotStoredError as error:
            if view.catalogue.build:
                reading = "This needs numbers that are not stored yet. The runs are being read in the background."
                self._in_background(partial(view.catalogue.store_lacking, error), card, reading)
            else:
                card.say("error", str(error))
        except Waiting as waiting:
            card.progress = waiting.job.progress
            card.say("muted", str(waiting))
        except Empty as empty:
            card.say("muted", str(empty))
        except Exception as error:  # noqa: BLE001 - one card's failure leaves the others standing
            card.say("error", explain(error))
        card.legend, card.frame, card.make_frame = [], None, None
        return card.fallback

    def _in_background(self, build: Callable[[Progress], None], card: Card, message: str) -> None:
        if self._job and self._job.error:
            card.say("error", self._job.error)
            self._job = None
            return
        if self._job is None or self._job.finished.is_set():
            self._job = Job(build)
        card.progress = self._job.progress
        card.say("muted", message)

    def _part(self, key: object, make: Callable[[], Any]) -> Any:
        self._parts[key] = self._shown_parts[key] if key in self._shown_parts else make()
        return self._parts[key]

    def _change(self, changes: Changes) -> None:
        self._act(Action(lambda: changes, gesture=object()))

    def _chart(self, number: int, plot: Plot) -> Any:
        chart = self._part(number, partial(Chart, self.spec.fill.__name__, self._change))
        chart.draw(plot, self._subject)
        return chart.pane

    def _body(self, body: Table | Plot | list[Plot] | Traces) -> Any:
        if isinstance(body, Plot):
            pane = self._chart(0, body)
            if pane.align != (align := "center" if body.square and self.spec.look == "card" else "start"):
                pane.align = align
            return pane
        if isinstance(body, list):
            grid = self._part(list, lambda: pn.Row(sizing_mode="stretch_width", styles={"flex-wrap": "wrap"}))
            panes = [self._chart(number, plot) for number, plot in enumerate(body, 1)]
            holders = [self._part(pane, partial(pn.Column, pane, margin=0)) for pane in panes]
            for holder, plot in zip(holders, body, strict=True):
                holder.styles = {"flex": f"1 1 {plot.share}", "min-width": "0"}
            if grid.objects != holders:
                grid.objects = holders
            return grid
        if isinstance(body, Traces):
            series = self._part(Traces, partial(Series, self.spec.fill.__name__, self._change))
            series.draw(body)
            return series.pane
        table = self._part((Table, body.key), partial(TableView, self._act))
        table.draw(body)
        return table

    def _place(self, body: Body, reads: Reads) -> None:
        # Only what stays on the page is used again: a Bokeh figure that has left it and comes back takes no clicks.
        self._reads, self._shown_parts, self._parts = None, self._parts, {}
        self._subject = reads.subject()
        objects = [self._heading] if body is None else [self._heading, self._body(body)]
        if self.layout.objects != objects:
            self.layout.objects = objects

    def _show(self, card: Card, reads: Reads) -> bool:
        self._on_page = True
        self._heading.draw(card)
        if self.layout.visible == card.hidden:
            self.layout.visible = not card.hidden
        self._reads = None if card.progress else reads
        return card.progress is not None

    def copy(self) -> dict[str, Any]:
        """Its heading and its table, with room for a chart."""
        parts = [part.copy() if isinstance(part, Component) else {"height": _height(part)} for part in self.layout]
        return {"style": self.layout.styles, "parts": parts}


def _height(part: Any) -> int:
    """In pixels, of a single chart. That of several is only known in the browser."""
    chart = getattr(part, "object", None)
    return (getattr(chart, "height", None) or _USUAL_HEIGHT) + 6


class Board:
    """Cards that flow into rows. It is put on the page after it is first shown, unless it is `on_page` already."""

    def __init__(
        self, specs: Sequence[CardSpec], act: Act, pages: Sequence[str] = (), *, on_page: bool = False
    ) -> None:
        self._slots = [Slot(spec, act, pages, on_page) for spec in specs]
        self.layout = pn.FlexBox(
            *(slot.layout for slot in self._slots), gap="12px", align_items="stretch", sizing_mode="stretch_width"
        )

    def prepare(self, view: BaseView) -> Show:
        """Compute what has changed. It touches no widget that is on a page, and so can run in a thread."""
        shows = [show for slot in self._slots if (show := slot.prepare(view))]
        return lambda: any([show() for show in shows])  # noqa: C419 - every one must run

    def copy(self) -> list[dict[str, Any]]:
        """The cards of a board that is prepared, and not yet on the page."""
        return [slot.copy() for slot in self._slots if slot.layout.visible]
