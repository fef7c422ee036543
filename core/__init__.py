"""The computing half of loadlens. What is named here is its public API; the modules below are internal."""

from importlib import import_module
from typing import TYPE_CHECKING

from loadlens.core.model.cache import place_compiled_kernels
from loadlens.core.model.errors import InputError

if TYPE_CHECKING:
    from loadlens.core.campaign.campaign import NotStoredError
    from loadlens.core.draft.planning import plan_runs
    from loadlens.core.files import convert, init_workbook, inspect
    from loadlens.core.project import Project
    from loadlens.core.results.ultimate.response import Responses
    from loadlens.core.sites import Sites, read_sites
    from loadlens.core.sites.measured import WindRecords, read_wind_records
    from loadlens.core.stat_table import export_stat
    from loadlens.core.workbench import Recording, UnevenStepsError

__all__ = [
    "InputError",
    "NotStoredError",
    "Project",
    "Recording",
    "Responses",
    "Sites",
    "UnevenStepsError",
    "WindRecords",
    "convert",
    "export_stat",
    "init_workbook",
    "inspect",
    "plan_runs",
    "read_sites",
    "read_wind_records",
]

place_compiled_kernels()

# These are imported on first use, so that `--help` need not wait for pandas and numba.
_HOMES = {
    "Project": "project",
    "NotStoredError": "campaign.campaign",
    "Recording": "workbench",
    "UnevenStepsError": "workbench",
    "Responses": "results.ultimate.response",
    "Sites": "sites",
    "read_sites": "sites",
    "WindRecords": "sites.measured",
    "read_wind_records": "sites.measured",
    "plan_runs": "draft.planning",
    "export_stat": "stat_table",
    "convert": "files",
    "init_workbook": "files",
    "inspect": "files",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
