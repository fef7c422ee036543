"""A user's `file_pattern`, searched for within a bound: some patterns take for ever on a name that they do not fit."""

import math
import re
import time
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from loadlens.core.model.errors import InputError
from loadlens.core.model.pace import paced

#: Processor time for a search through many paths, and what each path adds. A sound pattern needs a thousandth of it.
SECONDS, SECONDS_A_PATH = 1.0, 0.005
#: The matcher writes out counted repeats, so `(a{1000}){1000}` would take 200 MB.
MAX_REPEATS = 10_000


class PatternError(InputError):
    """The pattern costs too much. The message does not name its cell."""


def search_paths(pattern: str, paths: Sequence[str]) -> dict[str, list[str | None]]:
    """What each named group finds in each path, in any letter case. None where it finds nothing."""
    compiled = _compile(pattern)
    deadline = time.thread_time() + SECONDS + SECONDS_A_PATH * len(paths)
    matches = []
    for index, path in enumerate(paced(paths)):
        try:
            if index % 4 == 3 and time.thread_time() > deadline:
                raise TimeoutError
            matches.append(compiled.search(path, timeout=SECONDS, concurrent=False))
        except (TimeoutError, MemoryError):
            raise PatternError(
                f"the pattern takes too long on {path}. Take out any repeat within a repeat: "
                r"write \w+ in place of (\w+_?)+."
            ) from None
    groups = sorted(compiled.groupindex, key=compiled.groupindex.__getitem__)
    return {group: [match and match[group] for match in matches] for group in groups}


@lru_cache(maxsize=32)
def _compile(pattern: str) -> Any:
    """`regex` reads the syntax of `re`, and unlike it can be stopped."""
    import regex

    counts = [(bool(bracket), max(1, int(count))) for bracket, count in re.findall(r"(\)?)\{(\d{1,20})", pattern)]
    of_groups = math.prod(count for is_group, count in counts if is_group)
    if of_groups * max((count for is_group, count in counts if not is_group), default=1) > MAX_REPEATS:
        raise PatternError(f"the pattern's counts in braces make over {MAX_REPEATS:,} repeats. Write + in their place.")
    try:
        return regex.compile(pattern, regex.IGNORECASE)
    except regex.error as error:
        raise PatternError(f"this is no regular expression ({error}). Write a literal brace as \\{{.") from error
