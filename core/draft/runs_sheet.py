"""What a draft must say of single runs: their tags, their transients, and which are measured records."""

import posixpath
from collections.abc import Mapping, Sequence

from loadlens.core.campaign.run_files import general_files
from loadlens.core.draft.guess_cases import FoundRun
from loadlens.core.draft.guess_names import named_tags
from loadlens.core.draft.survey import Survey
from loadlens.core.draft.tagging import Tagged
from loadlens.core.draft.told import ASSUMED, DATA
from loadlens.core.model.basis import ANY_RECORD
from loadlens.core.workbook.naming import tag_key
from loadlens.core.workbook.new_file import Guess, NewSheet, Record


def run_settlings(survey: Survey, runs: Sequence[FoundRun]) -> dict[str, float]:
    """The seconds to drop from each run that has some. OpenFAST writes nothing before TStart, but other tools do."""
    by_dlc: dict[str, list[FoundRun]] = {}
    for run in runs:
        if run.start:
            by_dlc.setdefault(run.dlc, []).append(run)
    found: dict[str, float] = {}
    for own in by_dlc.values():
        starts = {run.file: run.start or 0.0 for run in sorted(own, key=lambda run: -(run.start or 0.0))}
        longest = next(filter(survey.glimpses, starts), "")
        glimpse = survey.glimpses(longest) if longest else None
        if glimpse and glimpse.t0 < starts[longest] - 1.5 * glimpse.step:
            found |= {file: max(round(start - glimpse.t0, 6), 0.0) for file, start in starts.items()}
    return found


def record_patterns(survey: Survey, tagged: Tagged, measured: set[str]) -> dict[str, str]:
    """Each measured DLC's cell Measured: the ending of its files if no other file has it, so that new records count."""
    patterns = {}
    for dlc in measured.intersection(run.dlc for run in tagged.runs):
        own = {run.file for run in tagged.runs if run.dlc == dlc}
        ending = posixpath.splitext(min(own))[1].lower()
        with_ending = {file for file in survey.listing.members if file.lower().endswith(ending)}
        patterns[dlc] = f"*{ending}" if ending and with_ending == own else ANY_RECORD
    return patterns


def runs_sheet(
    survey: Survey, tagged: Tagged, tags: Sequence[str], patterns: Mapping[str, str], settlings: Mapping[str, float]
) -> NewSheet:
    """A row for each run that the workbook would otherwise take for another, or not at all."""
    files = [run.file for run in tagged.runs if not run.missing]
    named, general = named_tags(files, survey.pattern), general_files(files)
    solver_dlcs = {run.dlc for run in tagged.runs if run.file not in general and run.dlc not in patterns}
    rows: list[Record] = []
    for run in tagged.runs:
        by_name = named.get(run.file, {})
        if run.dlc in patterns:
            is_told = patterns[run.dlc] != ANY_RECORD or by_name.get("dlc", "".join(patterns)) == run.dlc
        else:
            keys = [(tag, run.value(tag), by_name.get(tag)) for tag in ("dlc", "wsp", *tags)]
            is_told = all(
                a == b or (a is not None and b is not None and tag_key(t, a) == tag_key(t, b)) for t, a, b in keys
            )
        is_bystander = run.file in general and run.dlc in solver_dlcs
        if run.excluded and run.missing:
            continue
        if not is_told or is_bystander or run.missing or run.excluded or run.file in settlings:
            shown = ("dlc",) if run.dlc in patterns else ("dlc", "wsp", *tags, "s")
            row: Record = {"file": run.file, "exclude": "x" * run.excluded, "run_settling": settlings.get(run.file, "")}
            for tag in shown:
                if (value := run.value(tag)) is not None:
                    row[tag] = Guess(value, "") if run.sources[tag] in (ASSUMED, DATA) else value
            rows.append(row)
    # A measured DLC without a pattern would take every file that names no DLC. And a name may claim an excluded run.
    others = [
        run.file for run in tagged.untold if not run.missing and (run.excluded or ANY_RECORD in patterns.values())
    ]
    if ANY_RECORD in patterns.values():
        others += [file for kind in survey.left_out for file in kind.files if file in survey.chosen]
    taken = {run.file for run in tagged.runs}
    rows += [{"file": file, "exclude": "x"} for file in dict.fromkeys(others) if file not in taken]
    columns = {"file": "The run's path below res_path.", "dlc": "", "wsp": "Wind speed in m/s."}
    columns |= dict.fromkeys(tags, "")
    columns |= {"s": "The seed."} if any("s" in row for row in rows) else {}
    columns |= {"run_settling": "Seconds to drop from this run's start."} if settlings else {}
    return NewSheet("Runs", columns | {"exclude": "x leaves the run out."}, rows)
