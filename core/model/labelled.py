"""Names for the variables of a Dataset."""

import re
from collections.abc import Iterable


def variable_names(names: Iterable[str], taken: Iterable[str]) -> list[str]:
    """NetCDF refuses a slash, a control character, and most signs at the start. Those become underscores."""
    known, found = set(taken), []
    for name in names:
        name = re.sub(r"[/\x00-\x1f]|^\W|\s$", "_", name) or "_"
        while name in known:
            name += "_"
        known.add(name)
        found.append(name)
    return found
