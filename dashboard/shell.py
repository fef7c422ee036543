"""The frame round the pages: header, sidebar and the panel for a run, in light and dark."""

from typing import Any

import panel as pn
import panel_material_ui as mui

from loadlens.assets import ASSETS
from loadlens.dashboard.widgets.component import web

FONT = '-apple-system, "Segoe UI", Roboto, "Liberation Sans", Arial, sans-serif'
_HEADER = "#163f59"
_PANEL = 500


def _theme(main: str, page: str, paper: str, warning: str) -> dict[str, Any]:
    return {
        "palette": {
            "primary": {"main": main},
            "warning": {"main": warning},
            "background": {"default": page, "paper": paper},
        },
        "typography": {"fontFamily": FONT, "fontSize": 12},
    }


def panel_width(window: float) -> int:
    """The pixels that an open run may take, so that the page beside it stays readable."""
    return round(min(max(0.35 * window, 380), _PANEL))


def shell(header: Any, sidebar: Any, main: Any, beside: Any, dark: bool) -> mui.Page:
    page = mui.Page(
        title="loadlens",
        logo=ASSETS / "web" / "logo.svg",
        favicon=ASSETS / "web" / "logo.svg",
        site_url="",
        header=[header],
        sidebar=[sidebar],
        sidebar_width=280,
        main=[main],
        contextbar=[beside],
        contextbar_variant="persistent",
        contextbar_resizable=True,
        contextbar_width=_PANEL,
        busy_indicator=None,
        dark_theme=dark,
        raw_css=[f":root {{ --font: {FONT}; }}", web("page.css")],
        theme_config={
            "light": _theme("#1a6a9c", "#f3f5f7", "#ffffff", "#b45f06"),
            "dark": _theme("#6cb6e6", "#11161b", "#1a2128", "#f0b545"),
        },
        sx={
            "& .MuiAppBar-root": {"background": _HEADER, "color": "#fff", "boxShadow": "none"},
            "& .MuiToolbar-root": {"minHeight": "48px"},
            "& .logo": {"height": "28px !important"},
            "& [aria-label$=contextbar].MuiIconButton-root": {"display": "none"},
            "& main": {"background": "var(--mui-palette-background-default)"},
        },
    )
    with pn.util.edit_readonly(page):
        page.busy = False  # Otherwise it follows the server's, and each change of that redraws the page.
    return page
