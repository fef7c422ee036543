"""Two campaigns' loads side by side in each wind bin, as a model is validated against a prototype."""

import numpy as np
import pandas as pd

from loadlens.core.campaign.arguments import dlc_row
from loadlens.core.campaign.evaluation import Evaluation, Names
from loadlens.core.campaign.records import bin_of
from loadlens.core.model.basis import LoadCase
from loadlens.core.model.errors import InputError
from loadlens.core.results.comparison.pairing import Pair
from loadlens.core.results.design_basis import dlc_table
from loadlens.core.results.measured import QUANTITIES, by_bin, runs_by_wind

_SIDES = ("base", "other")
_COLUMNS = [
    *("sensor", "quantity", "wsp", *_SIDES, "ratio"),
    *(f"{name}_{side}" for name in ("scatter", "runs", "wind", "ti", "dlc") for side in _SIDES),
    *("thin", "unit", "m", "left_out", "problem"),
]


def _production(evaluation: Evaluation, dlc: str | None, measured_first: bool) -> LoadCase:
    """The DLC named. Or else, of the measured ones or of the simulated, that with the most hours in the lifetime."""
    cases = evaluation.basis.cases if dlc is None else [evaluation.basis.cases[dlc_row(evaluation, dlc)]]
    cases = [case for case in cases if case.wind_bins and (dlc or case.measured or case.fatigue)]
    if not cases:
        what = f"DLC {dlc} has no wind bins" if dlc else "no measured or fatigue DLC has wind bins"
        raise InputError(f"In {evaluation.basis.path}, {what}. Give one several speeds under WSP, or WSP_edges.")
    hours = dlc_table(evaluation).set_index("dlc")["hours"]
    return max(cases, key=lambda case: (bool(case.measured) == measured_first, hours[case.id]))


def wind_table(pair: Pair, names: Names, dlcs: tuple[str | None, str | None]) -> pd.DataFrame:
    """The bins are the simulated side's, since records can be sorted into any bins and simulations cannot."""
    sides = pair.base, pair.other
    ours = _production(pair.base, dlcs[0], measured_first=True)
    cases = ours, _production(pair.other, dlcs[1], measured_first=not ours.measured)
    binning = min(cases, key=lambda case: bool(case.measured))
    edges, speeds, tables = np.array(binning.wind_bins), binning.tag("wsp").values, []
    for sensors in pair.sensors(names, "fatigue" if names is None else "any"):
        found, thin = [], np.zeros(len(edges), dtype=bool)
        for evaluation, sensor, case in zip(sides, sensors, cases, strict=True):
            frame = runs_by_wind(evaluation, sensor, case)
            found.append(by_bin(frame, bin_of(edges, frame["wind"].to_numpy()), len(edges), sensor.m))
            thin |= found[-1]["runs"] < (evaluation.basis.min_records if case.measured else 1)
        for quantity in QUANTITIES:
            problem = pair.obstacle(*sensors, quantity == "del")
            base, other = (side[quantity] for side in found)
            table: dict[str, object] = {
                "sensor": sensors[0].name,
                "quantity": quantity,
                "wsp": speeds,
                "base": base,
                "other": other,
            }
            table["ratio"] = np.divide(other, base, out=np.full(len(edges), np.nan), where=(base != 0) & (not problem))
            for side, columns, case in zip(_SIDES, found, cases, strict=True):
                table |= {f"{name}_{side}": columns[name] for name in ("runs", "wind", "ti")}
                table |= {f"scatter_{side}": columns[f"{quantity}_scatter"], f"dlc_{side}": case.id}
            table |= {"thin": thin, "unit": pair.base.campaign.unit(sensors[0]), "m": sensors[0].m, "problem": problem}
            tables.append(
                pd.DataFrame(table | {"left_out": found[0]["left_out"] + found[1]["left_out"]}).sort_values("wsp")
            )
    return pd.concat(tables, ignore_index=True)[_COLUMNS] if tables else pd.DataFrame(columns=_COLUMNS)
