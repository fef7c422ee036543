"""From a folder of runs to its first workbook."""

from loadlens.dashboard.cards.page import Page
from loadlens.dashboard.pages.set_up import cases, notes, runs, saving, sensors
from loadlens.dashboard.pages.set_up.draft import SetUpOptions, drop_draft

_CARDS = [notes.set_up_bar, notes.questions, cases.drafted_matrix, cases.drafted_dlcs, cases.drafted_shares]
_CARDS += [cases.climate_and_life, runs.tag_sources, runs.drafted_runs, sensors.drafted_sensors, sensors.channel_picker]
_CARDS += [notes.guesses, notes.left_out]

PAGE = Page(
    "set-up",
    "Overview",
    _CARDS,
    options=SetUpOptions,
    sidebar=[saving.draft_state, saving.save_workbook],
    leave=drop_draft,
)
