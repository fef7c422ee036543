"""A served dashboard, and a person at it."""

import re
import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import expect

from loadlens.dashboard.pages import GROUPS, PAGES
from loadlens.dashboard.style.text import page_title

expect.set_options(timeout=30_000)

#: The width of a slider's thumb, in pixels.
_THUMB = 16
_FIGURES = "(name) => [...Bokeh.index.all_views()].filter((v) => v.frame && v.model.name === name && v.el.isConnected)"
_PIXEL = f"""async ([name, x, y]) => {{
  await new Promise((go) => requestAnimationFrame(() => requestIdleCallback(go, {{timeout: 2000}})))
  const [view] = ({_FIGURES})(name), box = view.canvas_view.el.getBoundingClientRect()
  return [box.x + view.frame.x_scale.compute(x), box.y + view.frame.y_scale.compute(y)]
}}"""
_DATA = f"""(name) => ({_FIGURES})(name).map((view) => view.model.renderers.map((renderer) =>
  Object.fromEntries(Object.entries(renderer.data_source.data).map(([key, column]) =>
    [key, key === "image" ? column.map((own) => own.shape) : [...column]]))))"""


@contextmanager
def serving(log, *arguments):
    """Gives the address. The server must end without having logged an error."""
    command = [sys.executable, "-m", "loadlens.dashboard", "serve", "--port", "0", *map(str, arguments)]
    with log.open("w") as errors, subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True) as server:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())
            assert address, log.read_text()
            yield address[0]
        finally:
            server.terminate()
            try:
                server.wait(60)
            finally:
                server.kill()
    assert "Traceback" not in log.read_text(), log.read_text()


class Screen:
    """One browser window. `faults` collects console errors and requests that leave the server."""

    def __init__(self, browser, address, query, log_in=None, also=(), width=1440):
        self.page = browser.new_context(viewport={"width": width, "height": 900}).new_page()
        self.page.set_default_timeout(150_000)  # A build or a report yields to everything else on a busy machine.
        self.faults = []
        own = (address, *also, "data:", "blob:")
        self.page.on("request", lambda request: request.url.startswith(own) or self.faults.append(request.url))
        self.page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.goto(f"{address}?{query}")
        if log_in:
            log_in(self.page)
        self.page.locator("h2:visible, pre:has-text('not among')").first.wait_for()

    def go(self, title):
        group = [page_title(page) for page in GROUPS[PAGES[title.lower().replace(" ", "-")].group]]
        heading = self.page.locator(".bar h2")
        if heading.inner_text() not in group:
            self.page.locator(f"nav button[title^={group[0].lower()}]").click()
            expect(heading).to_have_text(group[0])
        if heading.inner_text() != title:
            self.page.locator(".bar .pages button", has_text=title).click()
        expect(heading).to_have_text(title)

    def wait_for_panel(self):
        """Until the run panel has slid in, and the page beside it has made room."""
        expect(self.page.locator(".contextbar h2:visible").first).to_be_in_viewport(ratio=1)
        for moving in (".contextbar.MuiDrawer-paper", "main.main"):
            self.page.locator(moving).element_handle().wait_for_element_state("stable")

    def card(self, name):
        return self.page.locator(f".slot-{name}")

    def row(self, card, name):
        return self.card(card).locator("tbody tr").filter(has=self.page.get_by_text(name, exact=True)).first

    def cell(self, card, name, column):
        """The column is looked up anew at each use, since a table's columns may come and go."""
        heading = f'(ancestor::table//th[normalize-space()="{column}"])[1]'
        return self.row(card, name).locator(
            f"xpath=td[{heading} and position() = count({heading}/preceding-sibling::th) + 1]"
        )

    def type(self, field, text, then="Enter"):
        """Click a field and type over its text, key by key. `then` is the last key, or None to stay in the field."""
        field = self.page.locator(f".typed-{field}") if isinstance(field, str) else field
        field.click()
        self.page.keyboard.press("ControlOrMeta+a")
        self.page.keyboard.press("Backspace")
        self.page.keyboard.type(text)
        if then:
            self.page.keyboard.press(then)

    def drag(self, slider, fractions):
        """Press the slider's thumb and move it to these parts of its length, without letting go."""
        slider = self.page.locator(f"input.{slider}")
        box, at = slider.bounding_box(), slider.evaluate("(own) => (own.value - own.min) / (own.max - own.min)")
        y = box["y"] + box["height"] / 2
        self.page.mouse.move(box["x"] + _THUMB / 2 + at * (box["width"] - _THUMB), y)
        self.page.mouse.down()
        for fraction in fractions:
            self.page.mouse.move(box["x"] + fraction * box["width"], y)

    def pixel(self, chart, x, y):
        self.card(chart).locator("canvas").first.scroll_into_view_if_needed()
        self.page.wait_for_function(f"(name) => ({_FIGURES})(name)[0]?.has_finished()", arg=chart)
        last = None
        while (now := self.page.evaluate(_PIXEL, [chart, x, y])) != last:  # Other cards may still be moving it.
            last = now
        return now

    def click(self, chart, x, y, **how):
        self.page.mouse.click(*self.pixel(chart, x, y), **how)

    def data(self, chart, until="true"):
        """The columns of each layer of each figure, once the JavaScript condition on `figures` holds."""
        ready = f"(name) => {{ const figures = ({_DATA})(name); return figures.length && ({until}) && figures }}"
        return self.page.wait_for_function(ready, arg=chart).json_value()

    def download(self, card, button):
        with self.page.expect_download() as event:
            self.card(card).get_by_role("button", name=button).click()
        return event.value
