"""The variables that loadlens itself reads."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from loadlens.core.model.basis import DesignBasis, LoadCase, Sensor
from loadlens.core.model.climate import Weibull
from loadlens.core.model.errors import InputError
from loadlens.core.model.signal import Step
from loadlens.core.workbook.design_class import CLASS_SETTINGS, WIND
from loadlens.core.workbook.extrapolation import EXTRAPOLATION_SETTINGS, read_extrapolation
from loadlens.core.workbook.functions import DESPIKE
from loadlens.core.workbook.lists import parse_values
from loadlens.core.workbook.sheet_table import exact_name
from loadlens.core.workbook.values import FACTOR, NOT_NEGATIVE, SLOPE, NumberRange, choice, switch
from loadlens.core.workbook.variables import Variables

SETTINGS = (
    "res_path",
    "res_folder",
    "res_ext",
    "file_pattern",
    "Vref",
    "iec_wt_class",
    "weibull_a",
    "weibull_k",
    "lifetime",
    "res_archived",
    "fold_tails",
    "renormalise",
    "psf_fatigue",
    "rainflow",
    "channel_damage",
    "m_list",
    "no_bins",
    "power_sensor",
    "wind_sensor",
    "min_records",
    "despike_sigma",
    "despike_tolerance",
    "despike_iterations",
    *CLASS_SETTINGS,
    *EXTRAPOLATION_SETTINGS,
)
MAX_SLOPES = 50


def read_weibull(variables: Variables, vref: float | None) -> Weibull | None:
    """The workbook's climate."""
    k = variables.read("weibull_k", NumberRange(0.1, 100, closed=True).parser(variables.number), 2.0)
    a = variables.read("weibull_a", WIND.parser(variables.number), None)
    if a is not None:
        return Weibull(a, k)
    return None if vref is None else Weibull.from_mean(0.2 * vref, k)


def read_despike(variables: Variables) -> Step:
    number = variables.number
    sigma = variables.read("despike_sigma", NumberRange(0, 1000).parser(number), DESPIKE[0])
    tolerance = variables.read("despike_tolerance", NOT_NEGATIVE.parser(number), DESPIKE[1])
    iterations = variables.read("despike_iterations", NumberRange(0, 1000, whole=True).parser(number), DESPIKE[2])
    return Step("despike", (sigma, tolerance, iterations))


def _folder(text: str) -> str:
    return text.strip('"').replace("\\", "/")


def _folder_pattern(text: str) -> str:
    if "%" in text.replace("%s", ""):
        raise InputError("only %s may stand for the DLC's id, as in DLC%s.")
    return _folder(text).removeprefix("./").strip("/")


def _extension(text: str) -> str:
    match = re.fullmatch(r"\*?\.?([\w$%]+(?:\.\w+)?)", text)
    if not match:
        raise InputError("give one extension, such as .outb.")
    return f".{match[1].lower()}"


def _file_pattern(text: str) -> str:
    try:
        groups = re.compile(text).groupindex
    except (re.error, OverflowError, RecursionError) as error:
        raise InputError(f"this is no regular expression ({error}). Write a group as (?P<wsp>\\d+).") from error
    if "dlc" not in map(str.casefold, groups):
        raise InputError("the pattern needs a group (?P<dlc>...). If no name has the DLC, use a Runs sheet.")
    return text


def _slopes(text: str, variables: Variables) -> tuple[float, ...]:
    slopes = tuple(dict.fromkeys(map(SLOPE.check, parse_values(text, variables.number).numbers)))
    if len(slopes) > MAX_SLOPES:
        raise InputError(f"there are {len(slopes)} slopes, and the limit is {MAX_SLOPES}.")
    return slopes


def read_settings(path: Path, variables: Variables, sensors: Iterable[str]) -> DesignBasis:
    """A design basis that has the settings alone."""
    if not variables.has("res_path"):
        message = "res_path is not given, so runs are looked for in the workbook's own folder."
        variables.report.remark("results_folder", variables.cell("res_path"), message, "info")
    read, number = variables.read, variables.number
    plain = DesignBasis(path, (path.parent / read("res_path", _folder, ".")).resolve(), (), ())
    return replace(
        plain,
        years=read("lifetime", NumberRange(0, 1000).parser(number), plain.years),
        psf_fatigue=read("psf_fatigue", FACTOR.parser(number), plain.psf_fatigue),
        res_archived=read("res_archived", switch, False),
        fold_tails=read("fold_tails", switch, plain.fold_tails),
        renormalise=read("renormalise", switch, plain.renormalise),
        res_folder=read("res_folder", _folder_pattern, ""),
        res_ext=read("res_ext", _extension, ""),
        file_pattern=read("file_pattern", _file_pattern, ""),
        m_list=read("m_list", lambda text: _slopes(text, variables), plain.m_list),
        no_bins=int(read("no_bins", NumberRange(0, 1000, whole=True).parser(number), plain.no_bins)),
        rainflow=read("rainflow", choice(("astm", "windap")), plain.rainflow),
        channel_damage=read("channel_damage", choice(("worst", "mean")), plain.channel_damage),
        power_sensor=read("power_sensor", lambda name: exact_name(name, sensors, "sensor"), None),
        min_records=int(read("min_records", NumberRange(0, 1e6, whole=True).parser(number), plain.min_records)),
        extrapolation=read_extrapolation(variables),
        cells=variables.cells(),
    )


def read_wind_sensor(variables: Variables, sensors: Sequence[Sensor], cases: Sequence[LoadCase]) -> str | None:
    """The sensor that the variable names, or else the one named Wind. A measured DLC needs one of a single channel."""
    single = [sensor.name for sensor in sensors if len(sensor.signals) == 1]
    usual = next((name for name in single if name.casefold() == "wind"), None)
    name = variables.read("wind_sensor", lambda text: exact_name(text, single, "sensor of one channel"), usual)
    for case in cases if name is None and not variables.has("wind_sensor") else ():
        if case.measured:
            mend = "Name the sensor of their wind speed Wind, or give its name as the variable wind_sensor."
            variables.report.problem(case.cells["measured"], f"records are binned by their mean wind. {mend}")
    return name
