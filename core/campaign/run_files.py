"""Which file stands for each run, and which result files are thereby left out."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from loadlens.core.formats import extension_rank, plugins, run_stem
from loadlens.core.formats.module_names import FARM
from loadlens.core.formats.names import GENERAL
from loadlens.core.model.errors import Finding
from loadlens.core.model.pace import paced

#: What OpenFAST's modules add to a run's name for their own output, as in `run.MD.out`.
_MODULE = re.compile(r"\.[A-Za-z][A-Za-z0-9_]*(\.[A-Za-z0-9_]+)*$")
#: How FAST.Farm ends the name of each turbine's output, as in `run.T2.outb`.
_TURBINE = re.compile(r"\.T(\d+)\.outb?$", re.IGNORECASE)


def split_case(file: str) -> tuple[str, str]:
    """`a/b.nc#3` gives `a/b.nc` and `#3`. Other names may hold a `#` too, and stay whole."""
    found = re.search(r"\.(nc4?)(#.*)$", file, re.IGNORECASE) if "#" in file else None
    return (file[: found.start(2)], found[2]) if found else (file, "")


def stem_of(file: str) -> str:
    """A run's path without its extension."""
    path, case = split_case(file)
    folder, slash, name = path.rpartition("/")
    return folder + slash + run_stem(name) + case


def _stems(files: Sequence[str]) -> list[str]:
    """`stem_of` each, but quicker where all files have one extension, or one has that of the one before."""
    text, extension = "\0".join([*files, ""]), "".join(first[len(stem_of(first)) :] + "\0" for first in files[:1])
    if "#" not in text and len(extension) > 1 and text.count(extension) == len(files):
        return text.replace(extension, "\0").split("\0")[:-1]
    stems, extension = [], "\0"
    for file in paced(files, 5000):
        if file.endswith(extension) and "#" not in file:
            stems.append(file[: -len(extension)])
        else:
            stems.append(stem_of(file))
            extension = "\0" if "#" in file else file[len(stems[-1]) :] or "\0"
    return stems


def one_file_a_run(
    files: Iterable[str], on_disk: Collection[str], extension: str = "", farms: bool = True
) -> dict[str, str]:
    """Each run's file by its stem. Of one run in several formats, one on disk wins, and then the exactest.

    Without `farms`, the turbines of a farm that has no file of its own are runs themselves.
    """

    def rank(file: str) -> tuple[bool, int]:
        return file not in on_disk, extension_rank(split_case(file)[0].rpartition("/")[2])

    files = sorted(files)
    if not farms and FARM in "\0".join(files):
        files = [file for file in files if not file.endswith(FARM)]
    if extension:
        endings = (extension, ".dat") if extension == ".sel" else extension  # A crashed HAWC2 run has no header.
        files = [file for file in files if (split_case(file)[0] if "#" in file else file).lower().endswith(endings)]
    stems = _stems(files)
    chosen = dict(zip(stems, files, strict=True))
    for stem, file in zip(stems[::-1], files[::-1], strict=True) if len(chosen) < len(files) else ():
        chosen[stem] = min(file, chosen[stem], key=rank) if file != chosen[stem] else file
    dotted = [stem for stem in chosen if "." in stem and _is_module_output(stem, chosen)]
    for stem in (stem for stem in dotted if chosen[stem].lower().endswith((".out", ".outb"))):
        del chosen[stem]
    return chosen


def general_files(files: Sequence[str]) -> set[str]:
    """Those in a format that also serves for inputs and notes, such as `.mat`. A crashed HAWC2 run's `.dat` is not."""
    text = "\0".join([*files, ""]).lower()
    endings = tuple(ending for ending in GENERAL if f"{ending}\0" in text and ending not in plugins.installed())
    if not endings:
        return set()
    of_hawc2 = {file.rpartition("/")[0] for file in files if file.lower().endswith(".sel")}
    return {
        file
        for file in files
        if file.lower().endswith(endings)
        and not (file.lower().endswith(".dat") and file.rpartition("/")[0] in of_hawc2)
    }


def _is_module_output(stem: str, stems: Collection[str]) -> bool:
    suffix = _MODULE.search(stem)
    dots = range(suffix.start(), len(stem)) if suffix else ()
    return any(stem[dot] == "." and stem[:dot] in stems for dot in dots)


def turbine_endings(files: Iterable[str]) -> dict[str, list[str]]:
    """The files of a farm's turbines by their ending, such as `.T1.outb`: by turbine, the best format first."""
    files = list(files)
    some = re.search(r"\.[Tt]\d", "\0".join(files))
    found = [match for file in files if (match := _TURBINE.search(file))] if some else []
    endings: dict[str, list[str]] = {}
    for match in sorted(found, key=lambda match: (int(match[1]), extension_rank(match.string), match.string)):
        endings.setdefault(match[0], []).append(match.string)
    return endings


def _ending(file: str) -> str:
    """The extension, with what a module has added before it."""
    name = split_case(file)[0].rpartition("/")[2]
    ending = _MODULE.search(name) or re.search(r"\.[^.]*$", name)
    return ending[0] if ending else ""


def by_ending(files: Iterable[str]) -> str:
    """Names files in few words: `4 × .MD.out (such as a.MD.out), notes.csv`."""
    groups: dict[str, list[str]] = {}
    for file in sorted(files):
        groups.setdefault(_ending(file), []).append(file)
    return ", ".join(
        group[0] if len(group) == 1 else f"{len(group)} × {ending or 'no extension'} (such as {group[0]})"
        for ending, group in groups.items()
    )


def left_out(
    on_disk: Mapping[str, Sequence[str]], chosen: Mapping[str, str], extension: str, farms: bool = True
) -> list[Finding]:
    """Tell of result files that add to no result, given what `one_file_a_run` chose with this `extension`.

    `on_disk` has the names of each run's files. `farms` is whether any sensor takes a turbine's channels.
    """
    findings = []
    mend = "Give each turbine its own sensors, with channels such as T2.TwrBsMyt."
    turbines_read = turbine_endings(chosen.values())
    if len({ending.lower().split(".")[1] for ending in turbines_read}) > 1:
        message = f"The files ending in {', '.join(turbines_read)} are of several turbines, but count as runs of one."
        findings.append(Finding("warning", "duplicate", f"{message} {mend}"))
    unused = on_disk.keys() - chosen.values()
    unused = {file for file in unused if stem_of(file) not in chosen and not file.endswith(FARM)}
    if not unused:
        return findings
    turbines = {file for group in turbine_endings(unused).values() for file in group}
    if turbines and not (turbines_read or farms):
        message = f"The results of a farm's turbines are not read: {by_ending(turbines)}."
        findings.append(Finding("warning", "unclaimed", f"{message} {mend}"))
        unused -= turbines
    for file in chosen.values():
        folder, slash, _ = file.rpartition("/")
        unused.difference_update(folder + slash + name for name in on_disk.get(file, ())[1:])
    # The first turbine's file comes first among those of a farm that has no file of its own.
    unused -= {file for file in turbines if stem_of(file).rpartition(".")[0] in chosen}
    if unused:
        reason = f"res_ext is {extension}" if extension else "they are the output of a run's modules"
        message = f"These files are not read, as {reason}: {by_ending(unused)}. The variable res_ext chooses the files."
        findings.append(Finding("info", "unclaimed", message))
    return findings
