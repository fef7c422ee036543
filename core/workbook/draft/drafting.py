"""A first workbook, from the names of a folder's runs and the channels of one of them."""

from collections.abc import Sequence

from loadlens.core.model.climate import IEC_VREF
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import Channel
from loadlens.core.workbook.draft.draft_file import Draft, DraftSheet, Guess, Record
from loadlens.core.workbook.draft.guess_cases import propose_cases
from loadlens.core.workbook.draft.guess_names import FoundRun, MeanWind, Naming, infer_naming
from loadlens.core.workbook.draft.guess_sensors import COMPOSITE, STEEL, Proposal, channel_list, propose_sensors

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
}
_SENSOR_COLUMNS = {
    "Name": "",
    "Nr": "A channel's name or number, as `loadlens inspect` shows it. Several alike stand in brackets.",
    "Description": "",
    "Unit": "Blank: the unit in the result files. Loads are never converted.",
    "Statistic": "x includes the sensor in the statistics.",
    "Ultimate": "x includes the sensor in the extremes.",
    "Fatigue": "x includes the sensor in the DELs.",
    "M": "The Wöhler slope.",
    "NeqL": "The number of cycles that the lifetime DEL stands for.",
    "ExtremeLoad": "x makes an extreme load table of the six channels Fx, Fy, Fz, Mx, My, Mz.",
    "Axis": "For that table: x, y or z, along which the part lies. Fres and Mres are of the other two.",
    "NoPSF": "x keeps the PSF off a sensor that is no load, such as a speed or an angle.",
    "Unloaded": "The value under no load, such as a clearance at rest. The PSF acts on the change from it. Blank: 0.",
    "Expression": "In place of Nr: arithmetic on channels, such as hypot(TwrBsMxt, TwrBsMyt).",
}
_FLAGS = {"S": "Statistic", "U": "Ultimate", "F": "Fatigue", "T": "ExtremeLoad"}
#: The 50-year gust over Vref, at which steady runs of DLC 6.1 are made.
_GUST = 1.4


def draft_workbook(
    files: Sequence[str],
    channels: Sequence[Channel],
    res_path: str,
    mean_wind: MeanWind,
    res_ext: str = "",
    left_out: Sequence[str] = (),
) -> Draft:
    """`files` are the runs' paths below `res_path`, and `mean_wind` gives a file's mean wind at the hub.

    `res_ext` is the ending by which they were chosen, if any, and `left_out` tells of the folder's other files.
    """
    if not files:
        raise InputError(f"{res_path}: there are no result files. Give the folder that holds the runs.")
    naming = infer_naming(sorted(files), mean_wind)
    cases, tags, case_notes = propose_cases(naming.runs)
    sensors, sensor_notes = propose_sensors(channels)
    vref = _vref(naming.runs)
    listed = [run for run in naming.runs if run.listed]
    guesses = (
        *left_out,
        *_naming_notes(naming, len(listed)),
        *case_notes,
        f"The climate has Vref {vref.value} m/s. {vref.why} The lifetime is 20 years.",
        *sensor_notes,
        f"Wöhler slopes are {COMPOSITE:g} for blades and {STEEL:g} for all else, with NeqL 1e7.",
    )
    variables = _variables(res_path, naming.pattern, vref, sensors)
    if res_ext:
        ending = Guess(res_ext, "The farm's first turbine.")
        variables.append({"Name": "res_ext", "Value": ending, "Description": "The ending of the files to read"})
    sheets = [
        DraftSheet("DLC", _DLC_COLUMNS | _tag_columns(tags) | _OPTIONAL_DLC_COLUMNS, cases),
        DraftSheet("Sensors", _SENSOR_COLUMNS, [_sensor_row(sensor, channels) for sensor in sensors]),
        DraftSheet("Variables", dict.fromkeys(("Name", "Value", "Description"), ""), variables),
        *([_runs_sheet(listed, tags)] if listed else []),
        _notes_sheet(guesses),
    ]
    return Draft(tuple(sheets), guesses)


def _naming_notes(naming: Naming, listed: int) -> list[str]:
    notes = ["The variable file_pattern reads the DLC and the tags from each path."] if naming.pattern else []
    if listed:
        notes.append(f"The sheet Runs lists the runs whose names do not tell enough ({listed}).")
    return [*notes, *naming.notes]


def _tag_columns(tags: Sequence[str]) -> dict[str, str]:
    columns = {}
    for tag in tags:
        columns[tag.title()] = f"The values of {tag} in the runs' names."
        columns[f"{tag.title()}_dist"] = "A percentage for each of those values."
    return columns


def _vref(runs: Sequence[FoundRun]) -> Guess:
    storms = {float(run.tags["wsp"]) for run in runs if run.dlc.startswith("61") and "wsp" in run.tags}
    for number, vref in IEC_VREF.items():
        if any(min(abs(storm - vref), abs(storm - _GUST * vref)) <= 0.5 for storm in storms):
            return Guess(f"{vref:g}", f"That is IEC class {number}, which fits the wind of DLC 61.")
    return Guess(f"{IEC_VREF[1]:g}", "That is IEC class 1, as the runs do not tell the class.")


def _variables(res_path: str, pattern: str, vref: Guess, sensors: Sequence[Proposal]) -> list[Record]:
    rows: list[tuple[str, str | Guess, str]] = [
        ("res_path", res_path or ".", "The results folder, relative to this workbook"),
        ("Vref", vref, "Reference wind speed in m/s; the mean wind is 0.2 of it"),
        ("weibull_a", "", "Weibull scale in m/s, in place of Vref"),
        ("weibull_k", "", "Weibull shape; 2 if blank"),
        ("lifetime", Guess(20, "The usual design life."), "Years"),
    ]
    if pattern:
        guess = Guess(pattern, "Check the DLCs and wind speeds that `loadlens weights` shows.")
        rows.append(("file_pattern", guess, "A regular expression that finds the tags in a run's path"))
    if any(sensor.name == "Power" and sensor.analyses == "S" for sensor in sensors):
        rows.append(("power_sensor", Guess("Power", "By its channel's name."), "For the energy production"))
    return [{"Name": name, "Value": value, "Description": text} for name, value, text in rows]


def _sensor_row(sensor: Proposal, channels: Sequence[Channel]) -> Record:
    first = sensor.channels[0]
    description = " ".join((first.description or first.name).split())
    row: Record = {
        "Name": sensor.name,
        "Nr": Guess(channel_list(sensor, channels), "Chosen by name or unit."),
        "Description": "Forces and moments" if sensor.analyses == "T" else description,
    }
    row |= {_FLAGS[letter]: "x" for letter in sensor.analyses}
    if sensor.axis:
        row["Axis"] = Guess(sensor.axis, f"By the channels' names, M{sensor.axis} is the torsion.")
    if "F" in sensor.analyses:
        material = "glass fibre" if sensor.m == COMPOSITE else "welded steel"
        row |= {"M": Guess(sensor.m, f"Usual for {material}."), "NeqL": Guess(1e7, "A usual count.")}
    return row


def _runs_sheet(runs: Sequence[FoundRun], tags: Sequence[str]) -> DraftSheet:
    columns = {"file": "The run's path below res_path.", "dlc": "", "wsp": "Wind speed in m/s."}
    columns |= dict.fromkeys(tags, "")
    columns |= {"s": "The seed."} if any("s" in run.tags for run in runs) else {}
    rows: list[Record] = [
        {"file": run.file, "dlc": Guess(run.dlc, ""), **{tag: Guess(v, "") for tag, v in run.tags.items()}}
        for run in runs
    ]
    return DraftSheet("Runs", columns | {"exclude": "x leaves the run out."}, rows)


def _notes_sheet(guesses: Sequence[str]) -> DraftSheet:
    title = "Yellow cells are guesses. Check them against your design basis before you use any result."
    return DraftSheet("Notes", {title: ""}, [{title: guess} for guess in guesses])
