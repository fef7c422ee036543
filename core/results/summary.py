"""A project in a few lines, from what is known without a result being computed."""

from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.basis import Edits
from loadlens.core.model.climate import Weibull
from loadlens.core.model.site import Turbine


def project_facts(evaluation: Evaluation) -> dict[str, str]:
    basis, wind, edits = evaluation.basis, evaluation.wind or evaluation.basis.weibull, evaluation.edits
    climate = f"Weibull A {wind.a:.4g} m/s, k {wind.k:.4g}" if isinstance(wind, Weibull) else "the workbook's table"
    changed = [name.replace("_", " ") for name, edit in vars(edits).items() if edit != getattr(Edits(), name)]
    return {
        "Runs": f"{evaluation.included.sum():,}",
        "Wind": f"turbine {wind.name}" if isinstance(wind, Turbine) else climate,
        "Conditions": ", ".join(f"{name} {value:g}" for name, value in evaluation.conditions.items()),
        "Lifetime": f"{basis.years:g} years",
        "Edited": ", ".join(changed),
        "Sensors": _some([sensor.name for sensor in basis.sensors]),
        "Parts": _some([detail.name for detail in basis.details] + [bearing.name for bearing in basis.bearings]),
    }


def _some(names: list[str]) -> str:
    return ", ".join(names[:20]) + (f" and {len(names) - 20} more" if len(names) > 20 else "")
