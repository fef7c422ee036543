"""No page asks anything of another host than its server."""

from typing import Any

from bokeh.settings import settings
from panel.io.resources import LOCAL_DIST
from tornado.web import Application, OutputTransform

#: Panel's components need scripts and styles that are inline, evaluated or made in the browser. Safari before 16 does
#: not count the page's own socket as 'self'.
_SOURCES = "'self' data: blob:"
POLICY = f"default-src {_SOURCES} 'unsafe-inline' 'unsafe-eval'; connect-src {_SOURCES} ws: wss:"


class _WithPolicy(OutputTransform):
    def transform_first_chunk(self, status_code: int, headers: Any, chunk: bytes, finishing: bool) -> Any:
        headers["Content-Security-Policy"] = POLICY
        return status_code, headers, chunk


def forbid_other_hosts(application: Application) -> None:
    """Serve the libraries' files whatever BOKEH_RESOURCES says, and have the browser refuse those of other hosts."""
    settings.resources = "server"
    application.add_transform(_WithPolicy)


def use_own_styles(document: Any) -> None:
    """Panel only learns where its styles are served when it writes a page's HTML, and otherwise takes its CDN's.

    A document has no HTML if it is made for a socket that came late, after Bokeh had discarded the first.
    """
    document.template_variables["dist_url"] = LOCAL_DIST
