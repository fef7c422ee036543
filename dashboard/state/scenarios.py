"""Named what-ifs, kept on disk and exchanged as JSON.

Each is a file of its own with a name that is never used again. So two users who save at once cannot lose anything.
"""

import hashlib
import json
import os
import uuid
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from platformdirs import user_data_path

from loadlens.assets import DEMO
from loadlens.core import InputError
from loadlens.core.model.writable import can_write
from loadlens.dashboard.state.options import Changes
from loadlens.dashboard.state.selection import WHAT_IF, Selection
from loadlens.dashboard.state.site_record import site_record
from loadlens.dashboard.state.url import from_query, in_url

#: Each version only adds. 2 has added sensors and a site's frequency table. 3 has conditions, a site's and those
#: that are set, and edits of details and of the scatter table.
FORMAT, VERSION = "loadlens scenarios", 3
LONGEST_NAME = 80


@dataclass(frozen=True)
class Scenario:
    name: str
    selection: Selection
    saved: str = ""

    @property
    def changes(self) -> Changes:
        return {name: getattr(self.selection, name) for name in WHAT_IF}


def to_json(scenarios: Iterable[Scenario]) -> bytes:
    records = [{"name": scenario.name, "saved": scenario.saved, **scenario.changes} for scenario in scenarios]
    records = [{key: value for key, value in record.items() if value or key != "conditions"} for record in records]
    whole = {"format": FORMAT, "version": VERSION, "scenarios": records}
    return json.dumps(whole, indent=1, ensure_ascii=False, default=site_record).encode(errors="replace")


def _scenario(place: str, record: Any) -> Scenario:
    if not isinstance(record, dict) or not isinstance(record.get("name"), str) or not record["name"].strip():
        raise InputError(f"{place} has no name. Give it one.")
    values = {key: value for key, value in record.items() if key not in ("name", "saved") and value not in (None, {})}
    for key, value in values.items():
        if key not in WHAT_IF:
            raise InputError(f"{place} has an entry '{key}', which is none of {', '.join(WHAT_IF)}. Take it out.")
        if from_query(urlencode({key: in_url(value)}))[1]:
            raise InputError(f"{place}: {key} cannot be {json.dumps(value)[:80]}. Mend it, or export it again.")
    selection, _ = from_query(urlencode({key: in_url(value) for key, value in values.items()}))
    return Scenario(record["name"].strip()[:LONGEST_NAME], selection, str(record.get("saved") or ""))


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    keys = [key for key, _ in pairs]
    if len(set(keys)) < len(keys):
        raise ValueError(f"'{next(key for key in keys if keys.count(key) > 1)}' is given twice")
    return dict(pairs)


def from_json(file: str, data: bytes) -> list[Scenario]:
    try:
        whole = json.loads(data, object_pairs_hook=_no_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file} is not valid JSON: {error}. Mend it, or export it again.") from None
    if not isinstance(whole, dict) or whole.get("format") != FORMAT or not isinstance(whole.get("scenarios"), list):
        raise InputError(f"{file} is no file of loadlens scenarios. Export one from the Scenarios page.")
    if whole.get("version") not in range(1, VERSION + 1):
        raise InputError(
            f"{file} has version {json.dumps(whole.get('version'))}, and this loadlens reads up to {VERSION}. "
            "Upgrade it."
        )
    if not whole["scenarios"]:
        raise InputError(f"{file} holds no scenario. Export it again with at least one.")
    return [_scenario(f"{file}, scenario {number}", record) for number, record in enumerate(whole["scenarios"], 1)]


class Scenarios:
    """A workbook's scenarios: in a folder beside it, or where that cannot be written, in the user's data."""

    def __init__(self, workbook: Path, check: Callable[[Path], object] = str) -> None:
        """`check` refuses a file beside the workbook that must not be read."""
        beside = workbook.with_name(f"{workbook.name}.scenarios")
        demo = workbook.resolve().is_relative_to(DEMO.resolve())
        digest = "demo" if demo else hashlib.sha256(os.fsencode(workbook.resolve().parent)).hexdigest()[:16]
        data = Path(os.environ.get("LOADLENS_DATA") or user_data_path("loadlens", appauthor=False))
        self._beside, self._in_user_data = beside, data / "scenarios" / digest / workbook.name
        self._is_demo, self._check = demo, check

    def _folder_to_save_in(self) -> Path:
        writable = not self._is_demo and can_write(self._beside if self._beside.is_dir() else self._beside.parent)
        return self._beside if writable else self._in_user_data

    def _files(self) -> dict[str, Path]:
        folders = self._beside, self._in_user_data
        return dict(sorted((path.stem, path) for folder in folders for path in folder.glob("*.json")))

    def ids(self) -> tuple[str, ...]:
        return tuple(self._files())

    def load(self) -> tuple[dict[str, Scenario], list[str]]:
        """By id, oldest first, and what is wrong with the others. A repeated name gets a number."""
        found: dict[str, Scenario] = {}
        problems = []
        for key, path in self._files().items():
            try:
                if path.parent == self._beside:
                    self._check(path)
                held = from_json(str(path), path.read_bytes())
            except OSError as error:
                problems.append(f"{path} cannot be read: {error.strerror}.")
                continue
            except InputError as error:
                problems.append(str(error))
                continue
            if len(held) > 1:
                problems.append(f"{path} holds several scenarios. Move it away, and import it instead.")
                continue
            taken = {scenario.name for scenario in found.values()}
            names = (held[0].name, *(f"{held[0].name} ({number})" for number in range(2, len(taken) + 2)))
            found[key] = replace(held[0], name=next(name for name in names if name not in taken))
        return found, problems

    def save(self, scenarios: Iterable[Scenario]) -> list[str]:
        """Gives their ids."""
        folder, now, ids = self._folder_to_save_in(), datetime.now(UTC), []
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for number, scenario in enumerate(scenarios):
                ids.append(f"{now:%Y%m%d%H%M%S%f}-{number:03}{uuid.uuid4().hex[:6]}")
                part = folder / f"{ids[-1]}.part"
                with part.open("xb") as file:
                    file.write(to_json([replace(scenario, saved=scenario.saved or now.isoformat(timespec="seconds"))]))
                    file.flush()
                    os.fsync(file.fileno())
                part.rename(part.with_suffix(".json"))
        except OSError as error:
            raise InputError(f"The scenario cannot be saved in {folder}: {error.strerror}.") from None
        return ids

    def delete(self, key: str) -> None:
        """The file is only renamed, since it may be a colleague's."""
        try:
            if path := self._files().get(key):
                path.rename(path.with_suffix(".deleted"))
        except OSError as error:
            raise InputError(f"The scenario cannot be deleted: {error}.") from None
