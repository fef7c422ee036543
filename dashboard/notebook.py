"""The dashboard in a cell of a notebook."""

import atexit
import re
import subprocess
import sys
import tempfile
from html import escape

from loadlens.core import InputError, Project
from loadlens.core.campaign.arguments import choice, instance
from loadlens.core.workbook import read_workbook
from loadlens.dashboard.pages import PAGES
from loadlens.dashboard.state.from_project import as_choices
from loadlens.dashboard.state.url import to_query

__all__ = ["Shown", "close", "show"]

#: By the arguments of `loadlens serve`: the server, and its address.
_servers: dict[tuple[str, ...], tuple[subprocess.Popen[str], str]] = {}


class Shown:
    """What `show` gives. At the end of a cell it is the dashboard. `url` opens the same in a tab of its own."""

    def __init__(self, url: str, height: int) -> None:
        self.url, self._height = url, height

    def __repr__(self) -> str:
        return f"<loadlens at {self.url}>"

    def _repr_html_(self) -> str:
        style = f"width: 100%; height: {self._height}px; border: 1px solid #8886"
        return f'<iframe title="loadlens" src="{escape(self.url)}" style="{style}" allow="clipboard-write"></iframe>'


def _address(*arguments: str) -> str:
    """The server is a process of its own, so that it answers while the notebook computes."""
    if arguments not in _servers or _servers[arguments][0].poll() is not None:
        with tempfile.TemporaryFile("w+") as log:
            command = [sys.executable, "-m", "loadlens.dashboard", "serve", *arguments]
            server = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=log, text=True)
            assert server.stdout
            if not (address := re.search(r"at (http://\S+)", server.stdout.readline())):
                server.communicate()
                log.seek(0)
                raise InputError(log.read().strip().removeprefix("error: "))
        _servers[arguments] = server, address[1]
    return _servers[arguments][1]


def show(project: Project, page: str | None = None, *, height: int = 800, port: int = 0) -> Shown:
    """The dashboard on a project, starting from its what-ifs and edits. What you change there leaves it as it is.

    Parameters
    ----------
    project : Project
        Its workbook must not have changed since it was opened.
    page : str, optional
        Show only this page, such as `fatigue` or `sites`.
    height : int, default 800
        In pixels.
    port : int, optional
        The server's port on localhost. By default it is any free one. If the kernel runs on another machine, name a
        port and forward it.

    Returns
    -------
    Shown
        All the cells that show one workbook share a server. It ends with the kernel, or by `close`.
    """
    own, selection = as_choices(project)
    campaign, height = own._evaluation.campaign, instance("height", height, int, "a number of pixels")
    if page is not None:
        selection = selection.with_changes(page=choice("page", page, PAGES), alone=True)
    if read_workbook(campaign.basis.path) != campaign.basis:
        raise InputError(f"{campaign.basis.path} has changed since this project was opened. Open it again.")
    store = ["--store", str(campaign.access.store.absolute())] if campaign.access.store else []
    options = ["--port", str(port), *store, *["--no-build"] * (not campaign.access.build)]
    return Shown(f"{_address(str(campaign.basis.path.absolute()), *options)}?{to_query(selection)}", height)


@atexit.register
def close() -> None:
    """Stop every server that `show` has started."""
    while _servers:
        server, _ = _servers.popitem()[1]
        server.terminate()
        server.communicate()
