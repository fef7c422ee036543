"""Which files add channels to an OpenFAST run, as far as their names tell."""

import re
from collections.abc import Collection

#: The ending that stands for a FAST.Farm run whose turbines have files, though the farm itself has none.
FARM = ".farm"
#: What OpenFAST's modules, ROSCO and FAST.Farm's turbines add to a run's name.
_MODULE = re.compile(r"((?:\.[A-Za-z]\w*(?:\.\w+)*)?)\.(outb?|dbg\d?)$", re.IGNORECASE)
_ANY_MODULE = re.compile(r"\.(?:dbg|[a-z]\w*(?:\.\w+)*\.out)")
OPENFAST = (".outb", ".out")


def is_turbine(prefix: str) -> bool:
    """Whether a module's prefix is that of a farm's turbine, such as `T2`."""
    return re.fullmatch(r"[Tt]\d+", prefix) is not None


def modules_by_run(names: Collection[str]) -> dict[str, dict[str, str]]:
    """By a run's stem, the files among a folder's names that would add channels to it, each under its prefix.

    `RUN.T1.MD.out` is `T1.MD` of `RUN`, and also `MD` of `RUN.T1`. Turbines come first, by their numbers.
    """
    if not _ANY_MODULE.search("\0".join(names).lower()):
        return {}
    found: dict[str, dict[str, str]] = {}
    for name in sorted(names, key=lambda name: (not name.lower().endswith(".outb"), name)):
        if not (match := _MODULE.search(name)) or name.startswith((".", "~$")):
            continue
        middle, extension = match[1], match[2].lower()
        log = extension[3:] if extension.startswith("dbg") else None  # ROSCO's `.dbg`, `.dbg2` and `.dbg3`.
        if log is not None and not middle.upper().endswith(".RO"):
            middle += ".RO"
        for dot in re.finditer(r"\.(?=[A-Za-z])", middle):
            stem, prefix = name[: match.start()] + middle[: dot.start()], middle[dot.end() :] + (log or "")
            found.setdefault(stem, {}).setdefault(prefix, name)
    return {stem: dict(sorted(modules.items(), key=_module_order)) for stem, modules in found.items()}


def _module_order(module: tuple[str, str]) -> tuple[bool, int, str]:
    first = module[0].partition(".")[0]
    return not is_turbine(first), int(first[1:]) if is_turbine(first) else 0, module[0]


def takes_modules(name: str) -> bool:
    return name.lower().endswith((*OPENFAST, FARM))
