"""A first workbook, from the survey of a folder and a user's corrections."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from loadlens.core.draft.corrections import Corrections
from loadlens.core.draft.first_runs import LeftOut
from loadlens.core.draft.guess_cases import FoundRun, propose_cases
from loadlens.core.draft.guess_sensors import COMPOSITE, STEEL, propose_sensors
from loadlens.core.draft.runs_sheet import record_patterns, run_settlings, runs_sheet
from loadlens.core.draft.sensors_sheet import SensorRow, name_now, sensor_rows, sensors_sheet
from loadlens.core.draft.survey import Survey
from loadlens.core.draft.tagging import TAG_NAMES, Question, Tagged, source_counts, tag_runs
from loadlens.core.draft.told import ASSUMED, DATA, INPUTS, MATRIX, NAME, TYPED
from loadlens.core.model.climate import IEC_VREF
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import Channel
from loadlens.core.results.checks.defects import listed
from loadlens.core.workbook.new_file import Guess, NewSheet, Record, typed, workbook_bytes
from loadlens.core.workbook.values import NO

_DLC_COLUMNS = {
    "DLC": "The load case's id, as the runs' names have it.",
    "Description": "",
    "Load": "U for ultimate, F for fatigue, U/F for both. Blank leaves the DLC out.",
    "PSF": "Partial safety factor on ultimate loads.",
    "DLC_dist": "The DLC's share of the lifetime in %, or hours a year (50h), or events a year (#10).",
    "WSP": "Wind speeds in m/s, as start:step:stop or as a list with /.",
    "WSP_dist": "Weibull, Rayleigh, percentages (25/50/25) or events a year (#1000/#50/#50).",
    "WSP_edges": "Each speed's bin, as 0..3/25..28. Blank: midway between the speeds.",
}
_OPTIONAL_DLC_COLUMNS = {
    "Settling": "Seconds to drop from each run's start.",
    "Duration": "Seconds to keep after that. Blank: all.",
    "Characteristic": "How the runs' extremes are combined: max (if blank), mean or upper_half.",
    "Group": "What mean and upper_half run over: case (if blank), wsp or dlc.",
    "Measured": "For measured records, which are binned by their mean wind: x, or a pattern of their paths.",
}
#: The 50-year gust over Vref, at which steady runs of DLC 6.1 are made.
_GUST = 1.4


@dataclass(frozen=True, eq=False)
class Draft:
    """A workbook that is not yet written. `guesses` are sentences for its user to check; `questions` need an answer.

    `runs` count, unless they are excluded, and `untold` lack a DLC or a wind speed. `sources` has each tag, each of its
    sources, and the number of runs that have it from there.
    """

    sheets: Mapping[str, NewSheet]
    runs: Sequence[FoundRun]
    untold: Sequence[FoundRun]
    sources: Sequence[tuple[str, str, int]]
    origins: Sequence[str]
    guesses: Sequence[str]
    questions: Sequence[Question]
    left_out: Sequence[LeftOut]
    channels: Sequence[Channel]
    sensors: Sequence[SensorRow]

    @property
    def notes(self) -> list[str]:
        return [*self.origins, *map(str, self.left_out), *self.guesses]

    def as_bytes(self, name: str) -> bytes:
        """As a spreadsheet or as YAML, by the name's ending."""
        title = "Values marked as guesses, in a spreadsheet by yellow, must be checked against your design basis."
        return workbook_bytes(list(self.sheets.values()), name, [title, *self.notes])


def draft_workbook(survey: Survey, res_path: str, corrections: Corrections | None = None) -> Draft:
    """`res_path` leads from the workbook's folder to the survey's."""
    corrections = corrections or Corrections()
    tagged = tag_runs(survey, corrections)
    counted = [run for run in tagged.runs if not run.excluded]
    if not (present := [run.file for run in counted if not run.missing]):
        raise InputError(f"No run of {survey.listing.root} is left. Include some.")
    chosen = {dlc: cells["Measured"] for dlc, cells in corrections.dlcs.items() if "Measured" in cells}
    measured = {dlc for dlc in (*tagged.measured, *chosen) if chosen.get(dlc, "x").casefold() not in ("", *NO)}
    loads = {dlc: cells["Load"] for dlc, cells in corrections.dlcs.items() if "Load" in cells}
    cases, tags, case_notes = propose_cases(counted, measured, loads)
    settlings = run_settlings(survey, counted)
    patterns = record_patterns(survey, tagged, measured)
    for row in cases:
        dlc = str(row["DLC"])
        files = [run.file for run in counted if run.dlc == dlc and not run.missing]
        if len(own := {settlings.get(file, 0.0) for file in files}) == 1:
            row["Settling"] = own.pop() or ""
        row |= {column: typed(text) for column, text in corrections.dlcs.get(dlc, {}).items()}
        row["Measured"] = patterns.get(dlc, "")
        for file in files if "Settling" in row else ():  # Else each run has its own.
            settlings.pop(file, None)
    channels = survey.glimpses.usual_channels(present)
    proposals, sensor_notes = propose_sensors(channels)
    sensors = sensor_rows(proposals, channels, corrections)
    vref = _vref(counted)
    variables = _variables(res_path, survey.pattern, vref, sensors, corrections.variables)
    listed_runs = runs_sheet(survey, tagged, tags, patterns, settlings)
    guesses = (
        *(["The variable file_pattern reads the DLC and the tags from each path."] if survey.pattern else []),
        *(
            [f"The sheet Runs lists the {len(listed_runs.rows):,} runs whose names do not tell enough."]
            * bool(listed_runs.rows)
        ),
        *(f"DLC {dlc} holds measured records, which are binned by their mean wind." for dlc in sorted(patterns)),
        *case_notes,
        *([] if "Vref" in corrections.variables else [f"The climate has Vref {vref.value} m/s. {vref.why}"]),
        *([] if "lifetime" in corrections.variables else ["The lifetime is 20 years."]),
        *sensor_notes,
        f"Wöhler slopes are {COMPOSITE:g} for blades and {STEEL:g} for all else, with NeqL 1e7.",
    )
    sheets = [
        _questions_sheet(tagged.questions, corrections.confirmed),
        NewSheet("DLC", _DLC_COLUMNS | _tag_columns(tags) | _OPTIONAL_DLC_COLUMNS, cases),
        sensors_sheet([row for row in sensors if row.used]),
        NewSheet("Variables", dict.fromkeys(("Name", "Value", "Description"), ""), variables),
        listed_runs,
    ]
    by_name = {sheet.name: sheet for sheet in sheets if sheet.rows or sheet.name == "Sensors"}
    sources, left_out = source_counts(counted), _left_out(survey, tagged)
    origins = _origins(survey, sources)
    return Draft(
        by_name, tagged.runs, tagged.untold, sources, origins, guesses, tagged.questions, left_out, channels, sensors
    )


def _left_out(survey: Survey, tagged: Tagged) -> list[LeftOut]:
    untold = [run.file for run in tagged.untold if not run.missing and (run.dlc or not run.aside)]
    taken = {run.file for run in (*tagged.runs, *tagged.untold) if run.aside and run.dlc}
    kinds = [LeftOut("No DLC or wind speed was found for these", tuple(untold))]
    kinds += [LeftOut(why, tuple(file for file in files if file not in taken)) for why, files in survey.left_out]
    return [kind for kind in kinds if kind.files]


def describe_source(survey: Survey, source: str) -> str:
    """A source in words, with the files that it stands for."""
    places = list(dict.fromkeys(told.place for told in survey.told.get(source, {}).values()))
    return {
        MATRIX: f"the case matrix ({listed(places, 3)})",
        INPUTS: f"the input files (such as {''.join(places[:1])})",
        NAME: "the name",
        DATA: "the data (the mean horizontal wind, rounded to 1 m/s)",
        TYPED: "your corrections",
        ASSUMED: "an assumption",
    }[source]


def _origins(survey: Survey, sources: Sequence[tuple[str, str, int]]) -> list[str]:
    """A sentence for each tag."""
    words = {source: describe_source(survey, source) for source in {source for _, source, _ in sources}}
    parts: dict[str, list[str]] = {}
    for tag, source, count in sources:
        parts.setdefault(tag, []).append(f"from {words[source]} for {count:,} run{'s' * (count != 1)}")
    sentences = {
        tag: f"The {TAG_NAMES.get(tag, f'tag {tag}')} comes {', and '.join(each)}." for tag, each in parts.items()
    }
    if "start" in sentences:
        sentences["start"] += " What the files still hold of it is dropped as Settling."
    return list(sentences.values())


def _tag_columns(tags: Sequence[str]) -> dict[str, str]:
    columns = {}
    for tag in tags:
        columns[tag.title()] = f"The runs' values of {tag}."
        columns[f"{tag.title()}_dist"] = "A percentage for each of those values."
    return columns


def _vref(runs: Sequence[FoundRun]) -> Guess:
    storms = {float(run.tags["wsp"]) for run in runs if run.dlc.startswith("61") and "wsp" in run.tags}
    for number, vref in IEC_VREF.items():
        if any(min(abs(storm - vref), abs(storm - _GUST * vref)) <= 0.5 for storm in storms):
            return Guess(f"{vref:g}", f"That is IEC class {number}, which fits the wind of DLC 61.")
    return Guess(f"{IEC_VREF[1]:g}", "That is IEC class 1, as the runs do not tell the class.")


def _variables(
    res_path: str, pattern: str, vref: Guess, sensors: Sequence[SensorRow], corrections: Mapping[str, str]
) -> list[Record]:
    wind = name_now(sensors, "Wind")
    rows: list[tuple[str, str | Guess, str]] = [
        ("res_path", res_path or ".", "The results folder, relative to this workbook"),
        ("Vref", vref, "Reference wind speed in m/s; the mean wind is 0.2 of it"),
        ("weibull_a", "", "Weibull scale in m/s, in place of Vref"),
        ("weibull_k", "", "Weibull shape; 2 if blank"),
        ("lifetime", Guess(20, "The usual design life."), "Years"),
        (
            "wind_sensor",
            wind if wind != "Wind" else "",
            "The sensor by which measured records are binned; Wind if blank",
        ),
    ]
    if pattern:
        guess = Guess(pattern, "Check the DLCs and wind speeds that it gives.")
        rows.append(("file_pattern", guess, "A regular expression that finds the tags in a run's path"))
    is_power = any(row.key == "Power" and "M" not in row.cells for row in sensors)  # Else it is in no unit of power.
    power = name_now(sensors, "Power") if is_power else ""
    rows.append(("power_sensor", power and Guess(power, "By its channel's name."), "For the energy production"))
    return [
        {"Name": name, "Value": typed(corrections[name]) if name in corrections else value, "Description": text}
        for name, value, text in rows
    ]


def _questions_sheet(questions: Sequence[Question], confirmed: Sequence[str]) -> NewSheet:
    columns = {"Question": "", "Confirmed": "Write yes once this holds. Until then no verdict is given."}
    rows: list[Record] = [{"Question": q.text, "Confirmed": "yes" if q.key in confirmed else "no"} for q in questions]
    return NewSheet("Questions", columns, rows, remarks=["Until each of these is confirmed, no verdict is given."])
