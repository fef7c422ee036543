"""Advice that names a command or an option, with its wording for someone who has only the dashboard.

A message that sends its reader to the shell takes that sentence from here. Pages then swap it for the other.
"""

_ON_PAGES: dict[str, str] = {}


def _advice(in_shell: str, on_pages: str) -> str:
    _ON_PAGES[in_shell] = on_pages
    return in_shell


def for_pages(message: str) -> str:
    """The message, with each piece of advice in the dashboard's own terms."""
    for in_shell, on_pages in _ON_PAGES.items():
        message = message.replace(in_shell, on_pages)
    return message


SEE_FINDINGS = _advice("`loadlens check` says why.", "The Quality page says why.")
SEE_CHANNELS = _advice("`loadlens inspect` lists the channels.", "The Workbench lists a run's channels.")
SEE_RUNS = _advice("`loadlens weights` lists the runs.", "The Edit page lists the runs.")
BUILD = _advice("Run `loadlens build`.", "Ask whoever runs the server to build the store.")
PRUNE = _advice(
    "If it was deleted on purpose, drop it with `loadlens build --prune`.",
    "If it was deleted on purpose, untick it on the Edit page, or ask whoever runs the server to prune the store.",
)
OTHER_STORE = _advice("Another store can be chosen with --store.", "Whoever runs the server can choose another store.")
ONE_CLIMATE = _advice(
    "Give one climate for both, such as with --weibull.", "Move a wind slider to give both one climate."
)
ALIGN = _advice("With --align, both take the first's.", "Set Conventions to “The base's”, and both take the first's.")
LEAVE_OUT_NO_BUILD = _advice(
    "Let loadlens read the runs: leave out --no-build.", "Ask whoever runs the server to let it read the runs."
)
DRAFT_WORKBOOK = _advice(
    "`loadlens init` drafts one from a folder of results.",
    "Set up drafts one from the results.",
)
FORCE_PRUNE = _advice(
    "If they were deleted on purpose, add --force.", "If they were deleted on purpose, untick them on the Edit page."
)
