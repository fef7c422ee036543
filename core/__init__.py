"""The computing half of loadlens. What is named here is its public API; the modules below are internal."""

from typing import TYPE_CHECKING

from loadlens.core.model.cache import place_compiled_kernels
from loadlens.core.model.errors import InputError
from loadlens.core.model.exports import on_first_use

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

__getattr__ = on_first_use(
    __name__,
    Project="project",
    NotStoredError="campaign.campaign",
    Recording="workbench",
    UnevenStepsError="workbench",
    Responses="results.ultimate.response",
    Sites="sites",
    read_sites="sites",
    WindRecords="sites.measured",
    read_wind_records="sites.measured",
    plan_runs="draft.planning",
    export_stat="stat_table",
    convert="files",
    init_workbook="files",
    inspect="files",
)
