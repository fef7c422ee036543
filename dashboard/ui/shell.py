"""The frame round the pages: header, sidebar and the panel for a run, in light and dark."""

from typing import Any

import panel as pn
import panel_material_ui as mui

from loadlens.assets import ASSETS
from loadlens.dashboard.ui.widgets.component import web

FONT = '-apple-system, "Segoe UI", Roboto, "Liberation Sans", Arial, sans-serif'
_HEADER = "#163f59"
_SIDEBAR, _PANEL, _NARROWEST_PANEL = 280, 500, 380
#: The pixels that a page needs for its tables of results.
_PAGE = 620
#: In a window that is too narrow for the page and the panel, the panel takes the lower half.
_STACKED = {
    "& > nav:last-of-type": {"width": 0},
    "& .contextbar.MuiDrawer-paper": {
        "position": "fixed",
        "inset": "auto 0 0",
        "width": "100vw",
        "height": "50vh",
        "borderTop": "1px solid var(--mui-palette-divider)",
        "boxShadow": "0 -2px 8px #0003",
    },
    "& .contextbar > .MuiToolbar-root, & [aria-label='Resize contextbar']": {"display": "none"},
    "& main.main": {"marginRight": 0},
    "& main.main, & .sidebar.MuiDrawer-paper": {"height": "var(--above-panel, 100vh)"},
}


#: The main colour, the page's, a card's and a warning's.
_COLOURS = {"light": ("#1a6a9c", "#f3f5f7", "#ffffff", "#b45f06"), "dark": ("#6cb6e6", "#11161b", "#1a2128", "#f0b545")}
#: Material UI's own for text, lesser text, lines, errors and success.
_STOCK = {
    "light": ("#000000de", "#0009", "#0000001f", "#d32f2f", "#2e7d32"),
    "dark": ("#fff", "#ffffffb3", "#ffffff1f", "#f44336", "#66bb6a"),
}


def _theme(main: str, page: str, paper: str, warning: str) -> dict[str, Any]:
    return {
        "palette": {
            "primary": {"main": main},
            "warning": {"main": warning},
            "background": {"default": page, "paper": paper},
        },
        "typography": {"fontFamily": FONT, "fontSize": 12},
    }


def palette(dark: bool) -> dict[str, str]:
    """The colours that cards use, by the names that Material UI gives them once it has started."""
    own = ("primary-main", "background-default", "background-paper", "warning-main")
    stock = ("text-primary", "text-secondary", "divider", "error-main", "success-main")
    theme = "dark" if dark else "light"
    return dict(zip(own + stock, _COLOURS[theme] + _STOCK[theme], strict=True))


class RunPanel:
    """Opens and closes the panel for a run, so that the page stays readable."""

    def __init__(self, page: mui.Page) -> None:
        self._page = page
        self.is_open = False
        self._sized_for = 0.0
        self._folded_sidebar = False
        # The browser can send an earlier value back.
        page.param.watch(lambda _: self._follow(), "contextbar_open")

    def show(self, opened: bool, window: float) -> None:
        """`window` is the browser's width in pixels, or 0 until that is known."""
        page, opening = self._page, opened and not self.is_open
        self.is_open = opened
        if opened and window != self._sized_for:  # Otherwise the user may have dragged it to another width.
            self._sized_for, opening = window, True
            page.contextbar_width = round(min(max(0.35 * window, _NARROWEST_PANEL), _PANEL))
        crowded = _PAGE + _NARROWEST_PANEL <= window < page.sidebar_width + _PAGE + page.contextbar_width
        if opening and crowded and page.sidebar_open:
            page.sidebar_open, self._folded_sidebar = False, True
        elif self._folded_sidebar and not (opened and crowded):
            page.sidebar_open, self._folded_sidebar = True, False
        self._follow()

    def _follow(self) -> None:
        if self._page.contextbar_open != self.is_open:
            self._page.contextbar_open = self.is_open


def shell(header: Any, sidebar: Any, main: Any, beside: Any, dark: bool) -> mui.Page:
    page = mui.Page(
        title="loadlens",
        logo=ASSETS / "web" / "logo.svg",
        favicon=ASSETS / "web" / "logo.svg",
        site_url="",
        header=[header],
        sidebar=[sidebar],
        sidebar_width=_SIDEBAR,
        main=[main],
        contextbar=[beside],
        contextbar_variant="persistent",
        contextbar_resizable=True,
        contextbar_width=_PANEL,
        busy_indicator=None,
        dark_theme=dark,
        raw_css=[f":root {{ --font: {FONT}; --header: {_HEADER}; --sidebar: {_SIDEBAR}px; }}", web("page.css")],
        theme_config={name: _theme(*colours) for name, colours in _COLOURS.items()},
        template=web("page.html"),
        sx={
            "& .MuiAppBar-root": {"background": _HEADER, "color": "#fff", "boxShadow": "none"},
            "& .MuiToolbar-root": {"minHeight": "48px"},
            "& .logo": {"height": "28px !important"},
            "& [aria-label$=contextbar].MuiIconButton-root": {"display": "none"},
            "& .MuiAppBar-root .MuiBox-root:last-of-type": {"minWidth": 0},
            "@media (max-width: 1150px)": {"& .MuiAppBar-root .title": {"display": "none"}},
            f"@media (max-width: {_PAGE + _NARROWEST_PANEL - 1}px)": _STACKED,
            "& main": {"background": "var(--mui-palette-background-default)"},
        },
    )
    with pn.util.edit_readonly(page):
        page.busy = False  # Otherwise it follows the server's, and each change of that redraws the page.
    return page
