"""Each run's tags, from the best source there is: the solver's records, then the name, then the data."""

import re
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from loadlens.core.campaign.matching import show
from loadlens.core.draft.corrections import Corrections
from loadlens.core.draft.first_runs import BESIDE_RUNS, name_family
from loadlens.core.draft.guess_cases import IEC_CASES, FoundRun
from loadlens.core.draft.guess_names import HIGHEST_WIND, agree_with_data
from loadlens.core.draft.survey import MOST_FAULTS, Survey
from loadlens.core.draft.told import ASSUMED, DATA, INPUTS, MATRIX, NAME, SOURCES, TYPED, Told
from loadlens.core.formats.text.delimited import DATED
from loadlens.core.model.basis import TagValue
from loadlens.core.results.checks.defects import listed
from loadlens.core.workbook.naming import dlc_id, is_direction, tag_key, tag_value

TAG_NAMES = {"dlc": "DLC", "wsp": "wind speed", "wdir": "direction", "s": "seed", "start": "transient"}
#: No turbine produces above the first of these speeds in m/s, and DLC 6.4 ends at the second in IEC class 1.
_HIGHEST_PRODUCTION, _HIGHEST_IDLING = 30.0, 35.0
_DATE_IN_NAME = re.compile(r"(?<!\d)20\d\d[-_]?[01]\d[-_]?[0-3]\d[-_T ]?[0-2]\d")
#: Of files that have no tags, so many are opened to see whether they are runs at all.
_TRIED = 20


class Question(NamedTuple):
    """What the draft had to assume. Its `key` changes with its text, so an answer never passes to another question."""

    text: str

    @property
    def key(self) -> str:
        return f"{zlib.crc32(self.text.encode(errors='replace')):08x}"


@dataclass
class Tagged:
    """`runs` have a DLC, and `untold` are the others. `measured` are the DLCs whose runs look like measured records."""

    runs: list[FoundRun] = field(default_factory=list)
    untold: list[FoundRun] = field(default_factory=list)
    measured: set[str] = field(default_factory=set)
    questions: list[Question] = field(default_factory=list)


def tag_runs(survey: Survey, corrections: Corrections) -> Tagged:
    contradictions: dict[str, list[tuple[FoundRun, str]]] = defaultdict(list)
    runs = [_from_sources(survey, file, corrections, contradictions) for file in survey.files]
    runs += [_planned(path, told) for path, told in survey.missing.items()]
    _assume_dlcs(survey, runs)
    runs += [FoundRun(file, aside=True) for kind in survey.left_out if kind.why == BESIDE_RUNS for file in kind.files]
    for rule in corrections.runs:
        for run in (
            run
            for run in runs
            if rule.fits(run.file, run.dlc) and (run.dlc or rule.path or rule.words or not run.aside)
        ):
            if rule.column == "exclude":
                run.excluded = bool(rule.value)
            elif rule.value:
                run.set(
                    rule.column,
                    dlc_id(rule.value) if rule.column == "dlc" else tag_value(rule.column, rule.value),
                    TYPED,
                )
    _take_winds_from_data(survey, runs, corrections)
    with_wind = {run.dlc for run in runs if "wsp" in run.tags and not run.excluded}
    found = Tagged()
    for run in runs:
        has_all = run.dlc and ("wsp" in run.tags or run.dlc not in with_wind)
        (found.runs if has_all else found.untold).append(run)
    counted = [run for run in found.runs if not run.excluded]
    found.measured = _measured(survey, counted)
    texts = [
        *_contradictions(contradictions),
        *_missing(survey, counted),
        *_repeats(counted),
        *_assumptions(survey, counted, found.measured),
    ]
    found.questions = list(map(Question, [*survey.faults, *texts, *_untold(survey, found.untold)]))
    return found


def _planned(path: str, told: Told) -> FoundRun:
    run = FoundRun(path, missing=True)
    for tag, value in told.tags.items():
        run.set(tag, value, MATRIX)
    return run


def _from_sources(
    survey: Survey, file: str, corrections: Corrections, contradictions: dict[str, list[tuple[FoundRun, str]]]
) -> FoundRun:
    run, name = FoundRun(file), survey.told[NAME][file]
    for tag, value in name.tags.items():
        run.set(tag, value, NAME)
    # A name may call the direction `yaw`.
    direction = "wdir" if "wdir" in name.tags else next((tag for tag in name.tags if tag.startswith("yaw")), "wdir")
    for source in (INPUTS, MATRIX):
        told = survey.told[source].get(file)
        if told and told.start is not None:
            run.start, run.sources["start"] = told.start, source
        for given, value in told.tags.items() if told else ():
            tag, wanted = direction if given == "wdir" else given, corrections.sources.get(given)
            named = name.tags.get(tag)
            if named is not None and (tag == "s" or wanted == NAME):  # A name's seed is often a mere count.
                continue
            if run.sources.get(tag) != wanted or wanted is None:
                run.set(tag, named if named is not None and _is_mirrored(tag, named, value) else value, source)
            if named is not None and tag not in name.doubts and not wanted and not _agree(tag, named, value):
                what = f"{TAG_NAMES[given]} {show(value)}, but its name says {show(named)}"
                contradictions[tag].append((run, f"{told and told.place} gives {file} the {what}."))
    return run


def _is_mirrored(tag: str, named: TagValue, recorded: TagValue) -> bool:
    """Solvers and people count angles either way round, so the sign alone is no contradiction."""
    return is_direction(tag) and isinstance(recorded, float) and tag_key(tag, named) == tag_key(tag, -recorded)


def _agree(tag: str, named: TagValue, recorded: TagValue) -> bool:
    """A name may round a number, or add a variant's letter to a DLC."""
    if isinstance(named, str) or isinstance(recorded, str):
        return named == recorded or (
            tag == "dlc" and re.fullmatch(f"{re.escape(str(recorded))}[a-z]+", str(named)) is not None
        )
    difference = abs((named - recorded + 180) % 360 - 180 if is_direction(tag) else named - recorded)
    return difference <= (0.5 if named.is_integer() else 0.051) or _is_mirrored(tag, named, recorded)


def _assume_dlcs(survey: Survey, runs: Sequence[FoundRun]) -> None:
    """By the kind of wind, or by words such as `parked`. Where no run at all has a DLC, the rest are production.

    Beside runs that have one, a name's words are not enough: the file may be no run of this campaign.
    """
    any_told = any(run.dlc for run in runs)
    for run in (run for run in runs if not run.dlc):
        told = [source[run.file] for source in survey.told.values() if run.file in source] or [survey.missing[run.file]]
        hints = [each.situation for each in told[: len(told) - any_told] if each.situation]
        dlc = next((hint for hint in hints if hint != "12"), "12" if hints or not any_told else "")
        speed = run.tags["wsp"] if "wsp" in run.tags else survey.glimpses.known_wind(run.file)
        if isinstance(speed, float) and speed > {"12": _HIGHEST_PRODUCTION, "64": _HIGHEST_IDLING}.get(dlc, speed):
            dlc = "61"
        if dlc:
            run.set("dlc", dlc, ASSUMED)


def _take_winds_from_data(survey: Survey, runs: Sequence[FoundRun], corrections: Corrections) -> None:
    preferred = corrections.sources.get("wsp") == DATA
    wanted = [run for run in runs if run.dlc and not run.missing and run.sources.get("wsp") != TYPED]
    wanted = [run for run in wanted if preferred or "wsp" not in run.tags]
    files = [run.file for run in wanted]
    if files and any(glimpse.wind is not None for glimpse in survey.glimpses.sample(files)):
        survey.glimpses.of_all(files, None)
        for run in wanted:
            if (mean := survey.glimpses.mean_wind(run.file)) is not None and mean <= HIGHEST_WIND:
                run.set("wsp", float(round(mean)), DATA)
                run.mean_wind = mean


def _measured(survey: Survey, runs: Sequence[FoundRun]) -> set[str]:
    """Records carry dates, and their mean winds lie anywhere, where a simulation's lie at its planned speeds."""
    found = set()
    for dlc in {run.dlc for run in runs} - {run.dlc for run in runs if run.sources.get("wsp") != DATA}:
        own = [run for run in runs if run.dlc == dlc]
        glimpse = survey.glimpses(own[0].file)
        dated = (glimpse and glimpse.format in (DATED, "TDMS")) or _DATE_IN_NAME.search(own[0].file)
        means = sorted(run.mean_wind or 0.0 for run in own)
        # Simulations at 11.4 m/s are off the whole numbers too, but then they all are alike.
        scattered = sum(abs(mean - round(mean)) > 0.25 for mean in means) > len(means) / 3
        varied = len({round(4 * (mean % 1)) % 4 for mean in means}) == 4
        if dated or (len(means) >= 10 and scattered and varied):
            found.add(dlc)
    return found


def _count(runs: Sequence[FoundRun]) -> str:
    return runs[0].file if len(runs) == 1 else f"{len(runs):,} runs, such as {runs[0].file},"


def _contradictions(found: dict[str, list[tuple[FoundRun, str]]]) -> Iterator[str]:
    for tag, each in found.items():
        messages = [message for run, message in each if run.sources[tag] != TYPED and not run.excluded]
        more = f" So it is with {len(messages) - MOST_FAULTS:,} more runs." if len(messages) > MOST_FAULTS else ""
        if messages:
            yield f"{' '.join(messages[:MOST_FAULTS])}{more} Is the solver's record right? It is used."


def _missing(survey: Survey, runs: Sequence[FoundRun]) -> Iterator[str]:
    by_matrix: dict[str, list[str]] = defaultdict(list)
    for run in runs:
        if run.missing:
            wind = f", {show(run.tags['wsp'])} m/s" if "wsp" in run.tags else ""
            by_matrix[survey.missing[run.file].place].append(f"{run.file} (DLC {run.dlc}{wind})")
    for matrix, names in by_matrix.items():
        present = sum(told.place == matrix for told in survey.told[MATRIX].values())
        yield (
            f"{matrix} names {present + len(names):,} runs, and the folder has {present:,} of them. It lacks "
            f"{listed(names)}. Are they still to come? They stay in the plan, so the results are marked as incomplete."
        )


def _repeats(runs: Sequence[FoundRun]) -> Iterator[str]:
    """A folder may hold two designs, whose runs must not pass for each other's seeds."""
    by_name: dict[str, list[FoundRun]] = defaultdict(list)
    for run in runs:
        by_name[run.file.rpartition("/")[2]].append(run)
    alike: dict[object, list[str]] = defaultdict(list)
    for name, run in ((name, run) for name, own in by_name.items() if len(own) > 1 for run in own):
        alike[name, run.dlc, frozenset(run.tags.items())].append(run.file)
    if repeats := [files for files in alike.values() if len(files) > 1]:
        more = f", and so it is in {len(repeats) - 1:,} more cases" if len(repeats) > 1 else ""
        yield (
            f"{repeats[0][0]} and {repeats[0][1]} have the same name and tags{more}. Are they seeds of one design? "
            "That is assumed. If they are of two designs, give each folder its own workbook."
        )


def _assumptions(survey: Survey, runs: Sequence[FoundRun], measured: set[str]) -> Iterator[str]:
    by_dlc: dict[str, list[FoundRun]] = defaultdict(list)
    for run in runs:
        by_dlc[run.dlc].append(run)
    names = survey.told[NAME]
    for dlc, own in sorted(by_dlc.items()):
        if assumed := [run for run in own if run.sources["dlc"] == ASSUMED]:
            what = f"measured records of DLC {dlc}" if dlc in measured else f"of DLC {dlc}"
            warning = " Runs in extreme wind or turbulence, or with a fault, must not count there." * (dlc == "12")
            yield (
                f"Nothing tells the DLC of {_count(assumed).rstrip(',')}. Are they {what} "
                f"({IEC_CASES[dlc][0].lower()})? That is assumed.{warning}"
            )
        if "wsp" not in own[0].tags:
            yield (
                f"Neither the names nor the channels tell the wind speed of {_count(own)} in DLC {dlc}. Should they "
                "weigh alike, whatever the wind? That is assumed."
            )
    for tag in ("dlc", "wsp"):
        doubted = [run for run in runs if run.sources.get(tag) == NAME and tag in names[run.file].doubts]
        if doubted:
            values = listed([show(value) for value in sorted({run.value(tag) or 0.0 for run in doubted})], 12)
            yield (
                f"Is {show(doubted[0].value(tag) or '')} in the name {doubted[0].file} its {TAG_NAMES[tag]}? Nothing "
                f"else tells, so that is assumed of {len(doubted):,} runs, which gives {values}."
            )
    named = [run for run in runs if run.dlc[:2] in ("11", "12") and run.sources.get("wsp") == NAME]
    speeds = {run.file: show(run.tags["wsp"]) for run in named}
    if speeds and agree_with_data(speeds, survey.glimpses.mean_wind) is False:
        file = next(
            file for file in speeds if agree_with_data({file: speeds[file]}, survey.glimpses.mean_wind) is False
        )
        yield (
            f"The names' wind speeds are not those of the data: {file} says {speeds[file]}, and has a mean wind of "
            f"{survey.glimpses.mean_wind(file):.3g} m/s. Are the names right? They are used."
        )


def _untold(survey: Survey, runs: Sequence[FoundRun]) -> Iterator[str]:
    """A file that cannot be read is asked about only if it is named like a run: a scheduler's log may end in `.out`."""
    untold = [run for run in runs if not (run.excluded or run.missing or (run.aside and not run.dlc))]
    left = {run.file for run in runs}
    families = {name_family(file) for file in survey.files if file not in left} if untold else ()
    if readable := [
        run
        for number, run in enumerate(untold)
        if number >= _TRIED or run.dlc or name_family(run.file) in families or survey.glimpses(run.file)
    ]:
        yield (
            f"No DLC or wind speed was found for {listed([run.file for run in readable], 3)}. May they be left out? "
            "They are, until they are given both."
        )


def source_counts(runs: Sequence[FoundRun]) -> list[tuple[str, str, int]]:
    """Each tag, each of its sources, and the number of runs that have it from there."""
    counts = Counter(pair for run in runs if not run.missing for pair in run.sources.items())
    order = [*SOURCES, TYPED, ASSUMED]
    tags = list(dict.fromkeys([*TAG_NAMES, *(tag for tag, _ in counts)]))
    rows = sorted(counts.items(), key=lambda item: (tags.index(item[0][0]), order.index(item[0][1])))
    return [(tag, source, count) for (tag, source), count in rows]
