"""One user's dashboard: their choices, and the cards that follow them."""

import asyncio
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from typing import Any, cast
from urllib.parse import urlencode

import panel as pn
from bokeh.document import Document
from bokeh.events import ConnectionLost
from bokeh.models import CustomJS

from loadlens.core import InputError, NotStoredError, Project
from loadlens.core.results.surface.kept_fits import NotFittedError
from loadlens.dashboard.cards.content import Card, Control
from loadlens.dashboard.cards.links import SET_UP
from loadlens.dashboard.cards.wording import wording_of
from loadlens.dashboard.charts.interactive import dense
from loadlens.dashboard.pages import GROUPS, PAGES
from loadlens.dashboard.runtime.catalogue import Catalogue
from loadlens.dashboard.runtime.jobs import Job, explain
from loadlens.dashboard.runtime.update_loop import Show, UpdateLoop
from loadlens.dashboard.state.options import NOT_IN_URL, Changes, check_ranges, with_trait
from loadlens.dashboard.state.selection import Selection, Update
from loadlens.dashboard.state.url import from_query, within_ranges
from loadlens.dashboard.state.view import BaseView, View, Viewer
from loadlens.dashboard.ui import first_screen, run_panel, sidebar
from loadlens.dashboard.ui.actions import Action, ActionQueue
from loadlens.dashboard.ui.board import Board
from loadlens.dashboard.ui.run_panel import following_sensor
from loadlens.dashboard.ui.shell import RunPanel, shell
from loadlens.dashboard.ui.unsaved import Unsaved
from loadlens.dashboard.ui.widgets.component import own_scripts
from loadlens.dashboard.ui.widgets.controls import SidebarControls
from loadlens.dashboard.ui.widgets.heading import Heading
from loadlens.dashboard.ui.widgets.tabs import Tabs

#: Seconds to wait for a workbook before its progress is shown.
PATIENCE = 0.3
#: Seconds between looks for new runs.
WATCH_SECONDS = 5.0
_STICKY = {"position": "sticky", "top": "0", "z-index": "20", "background": "var(--mui-palette-background-default)"}
_DIMMED = {"opacity": "var(--current, 1)", "transition": "opacity 0.2s"}


class Dashboard:
    """Several update loops work for it, so that a slow file or check never holds up the page."""

    def __init__(self, catalogue: Catalogue, document: Document, query: str) -> None:
        self.catalogue = catalogue
        self._notices: list[str] = []
        self.selection = self._from_query(query)
        self._opening: tuple[str, Job[Project]] | None = None
        self._reload = self._loaded = False
        self._base_view = BaseView(catalogue=catalogue)
        self._viewer: Viewer | None = None
        self._view: View | None = None
        self._checked: Project | None = None
        self._status = Card("")
        self._unsaved = Unsaved()
        #: The typed values that the page has yet to show, and the last one that was refused.
        self._typed: list[Action] = []
        self._refused: Action | None = None
        self._actions = ActionQueue(self._perform, lambda: self._loop.is_behind or self._run_loop.is_behind)
        self.act = self._actions.add

        self._boards: tuple[str, tuple[Board, Board]] | None = None
        #: The first page's cards, if they can be read without the banner.
        self._first_board: Board | None = None
        self._run_cards = Board(run_panel.CARDS, self.act, on_page=True)
        self._tabs = Tabs(self.act, css_classes=["tabs"])
        logout = getattr(document.session_context, "logout_url", None)
        self._tabs.draw(pages=[] if self.selection.alone else list(GROUPS.items()), logout=logout)
        self._banner = Heading(self.act, css_classes=["plain", "banner"], margin=(0, 0, 8, 0), styles=_STICKY)
        self._controls = SidebarControls(self.act, self._ask_reload, css_classes=["controls"])
        self._main = pn.Column(sizing_mode="stretch_width", styles=_DIMMED)
        self._panel = pn.Column(self._run_cards.layout, sizing_mode="stretch_width", margin=12)
        main = pn.Column(self._banner, self._main, sizing_mode="stretch_width", margin=(12, 14))
        self._below = pn.Column(sizing_mode="stretch_width", styles=_DIMMED)
        side = pn.Column(self._controls, self._below, sizing_mode="stretch_width", margin=(8, 14))
        self.page = shell(self._tabs, side, main, self._panel, self.selection.theme == "dark")
        self._run_panel = RunPanel(self.page)
        self.page.param.watch(self._themed, "dark_theme")

        self._loop = UpdateLoop(document, self._prepare, self._report, caught_up=self._actions.resume)
        self._run_loop = UpdateLoop(document, self._prepare_run, self._report_run, caught_up=self._actions.resume)
        self._check_loop = UpdateLoop(document, self._check, lambda _, failure: self._report(False, failure))
        document.js_on_event(ConnectionLost, CustomJS(code="document.documentElement.classList.add('lost')"))
        document.config.reconnect_session = document.config.notify_connection_status = False
        self._show_status(Card("", messages=[("muted", "Opening the workbook…")]))()
        self._watch_loop = UpdateLoop(document, self._watch, lambda *_: None, WATCH_SECONDS)
        copy = partial(self._first_screen, self._loop.start_early())
        document.template_variables.update(own_scripts=own_scripts(), first_cards=first_screen.offer(copy))
        pn.state.onload(self._start)

    async def _first_screen(self, prepared: Future[Show]) -> first_screen.Copy | None:
        await asyncio.wait([asyncio.wrap_future(prepared)])
        board, self._first_board = self._first_board, None
        return first_screen.copy_of(board, self.selection.theme == "dark") if board and not self._loaded else None

    def _start(self) -> None:
        self._loaded = True
        self._loop.request()
        self._watch_loop.start()

    def _from_query(self, query: str) -> Selection:
        selection, not_understood = from_query(query)
        selection, out_of_range = within_ranges(selection)
        self._notices = not_understood + out_of_range
        if selection.page not in PAGES:
            self._notices.append(f"The link's page '{selection.page}' does not exist. This is the Overview.")
            selection = selection.with_changes(page="overview")
        if not self.catalogue.names and "page=" not in query:
            selection = selection.with_changes(page="workbench")
        if not query.strip("?") and self.catalogue.has_landing:
            selection = selection.with_changes(page="projects")
        return self._with_workbook(selection)

    def _with_workbook(self, selection: Selection) -> Selection:
        """On the list of projects, and for setting one up, none is opened unasked."""
        first = "" if selection.page in ("projects", "set-up") else next(iter(self.catalogue.names), "")
        return selection.with_changes(workbook=selection.workbook or first)

    def _perform(self, action: Action) -> None:
        refused = self._refused
        if refused and action.gesture == refused.gesture and action.waits:
            return  # The click that entered a refused value does not go on as if it had been taken.
        had_notices = bool(self._notices)
        if action.gesture is not None:  # What was said of the user's last action is past.
            self._notices = []
            if refused and action.gesture != refused.gesture:
                self._refuse(None)
        try:
            outcome = action.do()
            if outcome is None and not had_notices:
                return
            self._follow(outcome)
            if action.refuse:
                self._typed.append(action)
        except Exception as error:  # noqa: BLE001 - shown to the user
            if action.refuse:
                self._refuse(action, explain(error))
            else:
                self._notices = [explain(error)]
        if self._loaded:  # Until then, Panel drops whatever is drawn.
            self._loop.request()

    def _follow(self, outcome: Changes | Update | str | None) -> None:
        """Change the choices. A text is the query of an entry in the browser's history."""
        now = self.selection
        if isinstance(outcome, str):
            kept = {name: getattr(now, name) for name in ("theme", *with_trait(NOT_IN_URL))}
            self.selection = self._from_query(outcome).with_changes(**kept)
            self._unsaved.revisit(now, self.selection)
        elif outcome is not None:
            changes = outcome(now) if callable(outcome) else outcome
            check_ranges(changes)
            if self._view and now.shows_runs:
                changes = changes | following_sensor(replace(self._view, selection=now), changes)
            if self._unsaved.allows(now, changes):
                self.selection = self._with_workbook(now.with_changes(**changes))

    def _refuse(self, action: Action | None, reason: str = "") -> None:
        """Say beside its field why a typed value is refused, in place of any earlier refusal."""
        if self._refused and self._refused.refuse:
            self._refused.refuse("")
        self._refused = action
        if action and action.refuse:
            action.refuse(wording_of(self.catalogue).text(reason))

    def _themed(self, event: Any) -> None:
        theme = "dark" if event.new else "light"
        self.act(Action(lambda: None if theme == self.selection.theme else {"theme": theme}))

    def _ask_reload(self) -> Changes:
        self._reload = True
        return {}

    # In the main update loop's thread

    def _open(self, name: str) -> Project | Card:
        """The project, or what to show in its place. A user keeps theirs until they reload."""
        again, self._reload = self._reload, False
        try:
            if again or self._opening is None or self._opening[0] != name:
                self._opening = None
                self._opening = name, self.catalogue.open(name, again=again)
        except InputError as error:
            if self.catalogue.names:
                return Card("No workbook", messages=[("error", str(error))])
            return Card("No workbook", controls=[SET_UP], messages=[("muted", str(error))])
        job = self._opening[1]
        if not job.ends_within(PATIENCE):
            note = "New runs are read once, into the store. This goes on if you leave the page."
            return Card(f"Opening {name}", messages=[("muted", note)], progress=job.progress)
        retry = Control("button", "Try again", lambda _: self._ask_reload())
        return job.result or Card(f"{name} cannot be opened", controls=[retry], messages=[("error", job.error)])

    def _board(self, slug: str) -> tuple[Board, Board]:
        """A page's cards, and those of its sidebar. They are made anew each time that the page is entered."""
        if self._boards and self._boards[0] == slug:
            return self._boards[1]
        page = PAGES[slug]
        main = Board(page.cards, self.act, () if self.selection.alone else GROUPS[page.group])
        if page.sidebar is not None:
            return main, Board(page.sidebar, self.act)
        if self._boards and PAGES[self._boards[0]].sidebar is None:
            return main, self._boards[1][1]
        return main, Board(sidebar.CARDS, self.act)

    def _prepare(self) -> Show:
        typed, selection, status = list(self._typed), self.selection, Card("")
        opened, undone, problems = self._open(selection.workbook), Changes(), list[str]()
        if isinstance(opened, Project) and (self._viewer is None or self._viewer.base is not opened):
            self._viewer = Viewer(opened, self.catalogue)
        if self._boards and self._boards[0] != selection.page:
            PAGES[self._boards[0]].leave(replace(self._base_view, selection=selection))
        view: BaseView
        if PAGES[selection.page].sidebar is not None:
            design = self._viewer.last.design.original if self._viewer and isinstance(opened, Project) else None
            view = replace(self._base_view, selection=selection, opened=design)
        elif isinstance(opened, Project) and self._viewer:
            view, undone, problems = self._viewer.view(selection)
            if self._opening and not self.catalogue.is_current(*self._opening):
                status.say("warning", "The workbook or its runs have changed. These are the numbers from before.")
                status.controls = [Control("button", "Refresh", lambda _: self._ask_reload())]
        else:
            return self._show_status(cast(Card, opened))
        boards = self._board(view.page)
        shows = [board.prepare(view) for board in boards]
        if not (self._loaded or problems or self._notices or status.messages):
            self._first_board = boards[0]

        def show() -> bool:
            now = self.selection
            self.selection = now.with_changes(
                **{k: v for k, v in undone.items() if getattr(now, k) == getattr(selection, k)}
            )
            del self._typed[: len(typed)]
            if problems and len(typed) == 1 and boards == (self._boards and self._boards[1]):
                self._refuse(typed[0], " ".join(problems))
            else:
                self._notices += problems
            waiting = [board_show() for board_show in shows]
            self._boards = view.page, boards
            self._show_frame(view, status)
            return any(waiting) or (isinstance(opened, Card) and opened.progress is not None)

        return show

    # On the event loop

    def _show_status(self, status: Card) -> Show:
        def show() -> bool:
            self._show_frame(None, status)
            return status.progress is not None

        return show

    def _show_frame(self, shown: BaseView | None, status: Card) -> None:
        view = shown if isinstance(shown, View) else None
        self._view, self._status = view, status
        self._boards = self._boards if shown else None
        main, side = self._boards[1] if self._boards else (None, None)
        for column, board in ((self._main, main), (self._below, side)):
            if column.objects != (objects := [board.layout] if board else []):
                column.objects = objects
        self._controls.draw(self.selection, self.catalogue.names, view)
        self._tabs.draw(page=(shown or self.selection).page)
        self._tabs.draw_address(self.selection)
        self._show_banner()
        if view and view.shows_runs:
            self._run_loop.request()
        else:
            self._show_panel(False)
        windless = self._viewer.last.windless if self._viewer and (view or (shown and shown.opened)) else None
        if windless is not self._checked:
            self._checked = windless
            self._check_loop.start()

    def _show_panel(self, opened: bool) -> None:
        self._run_panel.show(opened, self._tabs.window)
        self._tabs.draw(beside=opened)

    def _show_banner(self) -> None:
        status = self._status
        card = replace(status, messages=[("error", notice) for notice in self._notices], controls=[*status.controls])
        card.messages += status.messages
        self._unsaved.ask(self.selection, card)
        wording_of(self.catalogue).card(card, None)
        self._banner.draw(card)
        if self._banner.visible != (visible := bool(card.title or card.messages)):
            self._banner.visible = visible

    def _report(self, busy: bool, failure: str) -> None:
        self._tabs.draw(busy=busy)
        if failure:  # The page could not follow its controls, so it must not stay.
            self._show_frame(None, Card("Something went wrong", messages=[("error", failure)]))

    # The other update loops

    def _prepare_run(self) -> Show:
        view = self._view
        if view is None:
            return bool
        cards = self._run_cards.prepare(view)

        def show() -> bool:
            now = self._view
            self._show_panel(bool(now and now.shows_runs))
            return cards()

        return show

    def _report_run(self, busy: bool, failure: str) -> None:
        self._panel.loading = busy
        self._show_panel(self._run_panel.is_open or busy)
        if failure:
            self._report(False, failure)

    def _watch(self) -> Show:
        opening = self._opening
        several = self.selection.page in ("projects", "compare")
        for name in self.catalogue.names if several else [opening[0]] if opening else []:
            self.catalogue.watch(name)
        unsaid = opening and self._view and not self._status.controls and not self.catalogue.is_current(*opening)

        def show() -> bool:
            if unsaid or several:
                self._loop.start()
            return True

        return show

    def _check(self) -> Show:
        project = self._checked
        try:
            errors = int((project.check(verify=False)["severity"] == "error").sum()) if project else 0
        except NotFittedError as error:
            error.build()
            return self._check()
        except NotStoredError:  # The runs are being read for a new sensor. The count follows when that is done.
            return lambda: self.catalogue.build
        if project and len(project._evaluation.runs.ids) > dense.MOST_POINTS:
            Job(lambda _: dense.load())  # While the user reads their first page.

        def show() -> bool:
            self._tabs.draw(errors=errors)
            return False

        return show


def create(catalogue: Catalogue) -> Any:
    """The page for the browser that is connecting."""
    arguments = {
        name: [value.decode(errors="replace") for value in values] for name, values in pn.state.session_args.items()
    }
    document = pn.state.curdoc
    assert document is not None
    try:
        return Dashboard(catalogue, document, urlencode(arguments, doseq=True)).page
    except Exception as error:  # noqa: BLE001 - Panel would show the traceback
        return pn.pane.Str(wording_of(catalogue).text(explain(error)))
