"""What a run's input files say: OpenFAST's with its InflowWind and TurbSim inputs, HAWC2's and Bladed's."""

import math
import os
import re
import struct
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

from loadlens.core.draft.told import Told, situation_of, wind_in_name
from loadlens.core.formats.source import reading
from loadlens.core.formats.text.decoding import to_text
from loadlens.core.model.basis import TagValue
from loadlens.core.model.climate import IEC_VREF
from loadlens.core.model.errors import InputError

SUFFIXES = (".fst", ".fstf", ".htc", ".$pj")
#: No more of an input file is read.
MAX_BYTES = 32 * 10**6

#: A line of OpenFAST's inputs: a value, perhaps a list, and then its name.
_SETTING = re.compile(r"""^[ \t]*("[^"\n]*"|'[^'\n]*'|[^\s,]+)(?:[ \t]*,[ \t]*\S+)*[ \t]+([A-Za-z]\w*)""", re.MULTILINE)
#: TurbSim's binary header, as far as the mean wind at the hub.
_BTS = struct.Struct("<h4i4f")
#: InflowWind's key for the file of each WindType.
_WIND_FILES = {2: "filename_uni", 3: "filename_bts", 4: "filenameroot"}


def _number(text: str | None) -> float | None:
    try:
        value = float((text or "").lower().replace("d", "e"))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def _told(place: str, start: float | None = None, situation: str = "", **tags: float | None) -> Told:
    given: dict[str, TagValue] = {name: round(value, 3) + 0.0 for name, value in tags.items() if value is not None}
    if not 0 <= (tags.get("wsp") or 0) <= 200:
        del given["wsp"]
    return Told(place, given, start, situation)


class InputFiles:
    """Finds and reads the inputs of the runs under `root`. `files` are those there that have one of the `SUFFIXES`.

    `guard` raises for a path that may not be read. `faults` gathers what could not be followed, each once.
    """

    def __init__(self, root: Path, files: Iterable[str], guard: Callable[[Path], object]) -> None:
        self._root, self._guard = root, guard
        self._by_name: dict[str, list[str]] = {}
        for file in files:
            self._by_name.setdefault(file.rpartition("/")[2].rpartition(".")[0].casefold(), []).append(file)
        self._settings = cache(self._read_settings)
        self.faults: dict[str, None] = {}

    def told(self, stem: str, file: str) -> Told | None:
        """What the inputs of the run with this stem and file say. None if it has none."""
        path = self._find(stem, file)
        if path is None:
            return None
        place = Path(os.path.relpath(path, self._root)).as_posix()
        try:
            if path.suffix.lower() == ".htc":
                return _hawc2(place, self._text(path))
            return _bladed(place, self._text(path)) if path.suffix.lower() == ".$pj" else self._openfast(place, path)
        except InputError as error:
            self.faults[str(error)] = None
            return None

    def _find(self, stem: str, file: str) -> Path | None:
        """The input of the run's name: beside it, or in HAWC2's folder `htc` beside `res`, or the only one anywhere."""
        alike = self._by_name.get(stem.rpartition("/")[2].casefold(), [])
        beside = [other for other in alike if other.rpartition(".")[0].casefold() == stem.casefold()]
        if not beside and file.lower().endswith((".sel", ".hdf5", ".int")):
            *folders, name = (self._root.absolute() / stem).parts
            for at in (at for at in reversed(range(len(folders))) if folders[at].lower() == "res"):
                if (path := Path(*folders[:at], "htc", *folders[at + 1 :], f"{name}.htc")).is_file():
                    return path
        return self._root / (beside or alike)[0] if beside or len(alike) == 1 else None

    def _bytes(self, path: Path, count: int = MAX_BYTES) -> bytes:
        self._guard(path)
        with reading(path):
            if not path.is_file():
                raise FileNotFoundError
            with path.open("rb") as stream:
                return stream.read(min(count, path.stat().st_size))

    def _text(self, path: Path) -> str:
        data = self._bytes(path)
        return data.decode("ascii") if data.isascii() else to_text(data)

    def _read_settings(self, path: Path) -> dict[str, list[str]]:
        """The values under each name, in lower case. A name may stand twice."""
        found: dict[str, list[str]] = {}
        for value, name in _SETTING.findall(self._text(path)):
            found.setdefault(name.lower(), []).append(value.strip("\"'"))
        return found

    def _named(self, owner: Path, name: str) -> Path:
        return Path(os.path.normpath(owner.parent / name.replace("\\", "/")))

    def _openfast(self, place: str, path: Path) -> Told:
        main = {name: values[0] for name, values in self._settings(path).items()}
        start = _number(main.get("tstart"))
        if "inflowfile" not in main or main.get("compinflow", "1") != "1":
            return _told(place, start)
        yaw = None
        try:
            if "edfile" in main:
                yaw = _number(self._settings(self._named(path, main["edfile"])).get("nacyaw", [""])[0])
        except InputError as error:
            self.faults[str(error)] = None
        inflow_path = self._named(path, main["inflowfile"])
        inflow = self._settings(inflow_path)
        kind, heading = (_number(inflow.get(name, [""])[0]) for name in ("windtype", "propagationdir"))
        speed, seed, turn, situation = self._wind(inflow_path, inflow, int(kind or 0))
        # Each angle turns the wind the same way against the rotor.
        direction = None if heading is None and yaw is None else (heading or 0.0) + (yaw or 0.0) + turn
        return _told(place, start, situation, wsp=speed, wdir=direction, s=seed)

    def _wind(
        self, owner: Path, inflow: dict[str, list[str]], kind: int
    ) -> tuple[float | None, float | None, float, str]:
        """The mean speed in m/s, the seed, the wind file's own direction in degrees, and the DLC that it suggests.

        HWindSpeed counts only for a steady wind: under a wind file it is whatever the template had.
        """
        if kind not in _WIND_FILES:
            return _number(inflow.get({1: "hwindspeed", 5: "uref"}.get(kind, ""), [""])[0]), None, 0.0, ""
        # Before OpenFAST 2.5, the first two kinds both had the key Filename.
        names = inflow.get(_WIND_FILES[kind]) or inflow.get("filename", [])[kind - 2 : kind - 1]
        if not names:
            return None, None, 0.0, ""
        wind = self._named(owner, names[0] + ".wnd" * (kind == 4))
        situation = situation_of(wind.name)
        if kind == 2:
            rows = re.findall(r"(?m)^[ \t]*[-+.\d]\S*[ \t,]+([-+.\d][^\s,]*)[ \t,]+([-+.\d][^\s,]*)", self._text(wind))
            speed, direction = map(_number, rows[0]) if rows else (None, None)
            if len({row[0] for row in rows}) > 10 and not situation:  # A record of turbulence, and no gust on a base.
                return None, None, 0.0, ""
            return speed, None, direction or 0.0, situation
        for suffix in (".inp", ".in", ".ipt"):
            if wind.with_suffix(suffix).is_file():
                return _turbsim({name: values[0] for name, values in self._settings(wind.with_suffix(suffix)).items()})
        speed = wind_in_name(wind.name)
        if speed is None and kind == 3:
            header = self._bytes(wind, _BTS.size)
            fields = _BTS.unpack(header) if len(header) == _BTS.size else (0,)
            speed = round(fields[-1], 2) if fields[0] in (7, 8) and math.isfinite(fields[-1]) else None
        return speed, None, 0.0, situation


def _turbsim(settings: dict[str, str]) -> tuple[float | None, float | None, float, str]:
    """Under the extreme wind model, TurbSim takes the speed of the turbine's class in place of URef."""
    kind, speed = settings.get("iec_windtype", ""), _number(settings.get("uref"))
    if extreme := re.fullmatch(r"(?i)([123])EWM(1|50)", kind):
        speed = IEC_VREF[int(extreme[1])] * (0.8 if extreme[2] == "1" else 1.0)
    return speed, _number(settings.get("randseed1")), -(_number(settings.get("hflowang")) or 0.0), situation_of(kind)


def _hawc2(place: str, text: str) -> Told:
    """A command ends at its semicolon, and what follows `exit` is not read."""
    commands: dict[str, list[str]] = {}
    blocks: list[str] = []
    for line in text.lower().splitlines():
        name, *values = line.partition(";")[0].split() or [""]
        if name == "exit":
            break
        if name == "begin":
            blocks += values[:1] or [""]
        elif name == "end":
            blocks = blocks[:-1]
        elif blocks[:1] == ["wind"]:
            commands[name] = values

    def value(name: str, position: int = 0) -> float | None:
        return _number("".join(commands.get(name, [])[position : position + 1]))

    situation = situation_of(" ".join(commands.get("iec_gust", [])[:1]))
    direction, seed = value("windfield_rotations"), value("create_turb_parameters", 3)
    return _told(place, None, situation, wsp=value("wsp"), wdir=direction, s=seed)


def _bladed(place: str, text: str) -> Told:
    """Bladed keeps its angles in radians. WMODEL 3 is a turbulent wind, whose mean is UBAR."""
    block = re.search(r"(?ms)^MSTART\s+WINDSEL\s(.*?)^MEND", text)
    fields = dict(re.findall(r"(?m)^(\w+)[ \t]+(\S+)", block[1] if block else ""))
    direction = _number(fields.get("WDIR"))
    speed = _number(fields.get("UBAR")) if fields.get("WMODEL") in ("2", "3") else None
    degrees = None if direction is None else round(math.degrees(direction), 2)
    situation = situation_of(fields.get("WINDF", "").replace("\\", "/").rpartition("/")[2])
    return _told(place, None, situation, wsp=speed, wdir=degrees)
