"""What can be told from file names alone: which are results, and which belong together."""

import re
from collections.abc import Collection

from loadlens.core.formats import plugins
from loadlens.core.formats.module_names import FARM, OPENFAST, is_turbine, modules_by_run, takes_modules

BLADED = ".%"
FLEX = (".int", ".res", ".flx5")
NETCDF = (".nc", ".nc4")
DELIMITED = (".csv", ".tsv", ".tab", ".txt")
#: Files that are as often something else beside the runs, such as a solver's input or someone's statistics.
GENERAL = (".tdms", ".parquet", ".pq", ".mat", ".dat")
#: In order of preference. The last are not read, but a run in them should be named rather than missed.
_RANKS = {
    extension: rank
    for rank, extension in enumerate(
        (".outb", ".hdf5", ".sel", BLADED, *FLEX, *NETCDF, ".out", *DELIMITED, *GENERAL[:-1], FARM, ".tim", ".req"), 1
    )
}
#: Runs in one file, whatever else their folder holds.
_ALONE = (".outb", ".out", ".hdf5", *NETCDF, *DELIMITED, *GENERAL[:-1])
#: How WEIS names its lists of cases. The group is the list's own label.
CASE_MATRIX = re.compile(r"(?i)case[_ -]?matrix[_ -]?(.*)\.(?:txt|ya?ml)")
_BLADED_GROUP = re.compile(r"\.[%$]\d{2,}")


def is_bladed(extension: str) -> bool:
    """Whether this is the extension of a Bladed group's header or data."""
    return _BLADED_GROUP.fullmatch(extension) is not None


def bladed_order(name: str) -> tuple[int, str]:
    return int(name.rpartition(".")[2][1:]), name


def sensor_names(stem: str) -> tuple[str, ...]:
    """The names that a Flex result's sensor file may have, its own before the folder's."""
    candidates = (f"{stem}.Sensor", f"{stem}.sensor", f"Sensor_{stem}", f"sensor_{stem}")
    return (*candidates, "sensor", "Sensor", "SENSOR")


def _parts(name: str) -> tuple[str, str]:
    stem, _, extension = name.rpartition(".")
    extension = "." + extension.lower()
    if not stem:
        return name, ""
    return stem, BLADED if extension[1:2] in "%$" and is_bladed(extension) else extension


def extension_rank(name: str) -> int:
    """Of files with one stem, the lowest rank is preferred: plugins, then binary formats, then text."""
    extension = _parts(name)[1]
    if (extension in GENERAL or extension not in _RANKS) and extension in plugins.installed():
        return 0
    return _RANKS.get(extension, len(_RANKS) + 1)


def run_stem(name: str) -> str:
    """The name without its result extension. Any other name is returned whole."""
    stem, extension = _parts(name)
    return stem if extension in _RANKS or extension == ".dat" or extension in plugins.installed() else name


def group_files(names: Collection[str]) -> dict[str, tuple[str, ...]]:
    """The runs among one folder's file names: the name to open, and all the files that the run is read from.

    The name to open comes first among them, and the runs come in no order. Hidden files and the lock files of office
    programs are no runs. Nor is a `.dat` beside OpenFAST's files, which is one of its inputs.
    """
    runs: dict[str, tuple[str, ...]] = {
        candidate: (candidate,) for candidate in names if candidate.endswith(_ALONE) and candidate[0] not in ".~"
    }
    rest = [name for name in names if name not in runs] if len(runs) < len(names) else []
    parts = {name: _parts(name) for name in sorted(rest) if not name.startswith((".", "~$"))}
    data = {stem: name for name, (stem, extension) in parts.items() if extension == ".dat"}
    headers = {stem for stem, extension in parts.values() if extension == ".sel"}
    in_house = plugins.installed() if parts else {}  # Finding them takes a look at every installed package.
    beside_openfast = bool(data) and any(name.lower().endswith((".fst", ".fstf", *OPENFAST)) for name in names)
    bladed: dict[str, list[str]] = {}
    for name, (stem, extension) in parts.items():
        if extension == BLADED:
            bladed.setdefault(stem, []).append(name)
        elif extension == ".sel" and stem in data:
            runs[name] = (name, data[stem])
        elif extension == ".dat" and stem not in headers and (headers or not beside_openfast):
            runs[name] = (name,)  # A plain table, or a HAWC2 run that crashed before it wrote its header.
        elif extension in FLEX:
            runs[name] = (name, *[other for other in sensor_names(stem) if other in parts or other in runs][:1])
        elif (extension in _RANKS and extension != FARM) or (
            extension in in_house and not (extension == ".dat" and stem in headers)
        ):
            runs[name] = (name,)
    for stem, members in bladed.items():
        members.sort(key=lambda name: (name[len(stem) + 1] == "$", bladed_order(name)))
        runs[members[0]] = tuple(members)
    _add_modules(runs, modules_by_run(names))
    for name in filter(CASE_MATRIX.fullmatch, names) if "atrix" in "\0".join(names).lower() else ():
        runs.pop(name, None)
    return runs


def _add_modules(runs: dict[str, tuple[str, ...]], modules: dict[str, dict[str, str]]) -> None:
    """A module's file also stays a run of its own, which the variable res_ext can choose."""
    if not modules:
        return
    owners = [name for name in runs if takes_modules(name) and run_stem(name) in modules]
    for name in owners:
        runs[name] = (name, *modules[run_stem(name)].values())
    for stem in modules.keys() - set(map(run_stem, owners)):
        if sum(map(is_turbine, modules[stem])) > 1:
            runs[stem + FARM] = tuple(modules[stem].values())
