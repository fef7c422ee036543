"""The conditions at which a surface is read: the design's, a turbine's, or those that a what-if sets."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from loadlens.core.analysis.wakes import effective_sigma
from loadlens.core.analysis.wind import normal_turbulence
from loadlens.core.campaign.evaluation import Evaluation
from loadlens.core.model.arrays import Floats
from loadlens.core.model.site import Turbine
from loadlens.core.results.surface.inputs import Surface

#: The conditions that a site file can give, and the words for them.
OF_SITES = {"iref": "turbulence", "shear": "shear", "density": "density", "inflow": "inflow"}


class Air(NamedTuple):
    """What is `given` comes first, then what the turbine has, and last the design's own."""

    turbine: Turbine | None = None
    given: Mapping[str, float] = MappingProxyType({})

    def of_turbine(self, name: str) -> bool:
        """Whether this condition is the turbine's."""
        stated = name in OF_SITES and getattr(self.turbine, OF_SITES[name], None) is not None
        return stated and name not in self.given

    def only(self, names: Collection[str], wakes: bool) -> "Air":
        """With the design's own value of every other condition."""
        dropped = dict.fromkeys(field for name, field in OF_SITES.items() if name not in names)
        turbine = self.turbine and replace(self.turbine, **dropped, **({} if wakes else {"neighbours": None}))  # type: ignore[arg-type]
        return Air(turbine, {name: value for name, value in self.given.items() if name in names})

    def at_15(self, evaluation: Evaluation) -> float:
        """The Iref whose σ at 15 m/s is the turbine's, with wakes for a blade's slope."""
        assert self.turbine
        sigma = effective_sigma(self.turbine, np.array([15.0]), np.array([10.0]), evaluation.basis.design_class.thrust)
        return float(sigma.item() / normal_turbulence(1.0, np.array(15.0)))

    def values(self, evaluation: Evaluation, surface: Surface, slopes: Floats) -> Floats:
        """By Wöhler slope, bin and input. The slope matters where wakes are added."""
        values = np.empty((len(slopes), len(surface.speeds), len(surface.names)))
        values[..., 0] = speeds = surface.speeds
        for column, name in enumerate(surface.names[1:], 1):
            if not (self.turbine and self.of_turbine(name)):
                values[..., column] = self.given.get(name, evaluation.basis.conditions[name])
            elif name == "iref":
                sigma = effective_sigma(self.turbine, speeds, slopes, evaluation.basis.design_class.thrust)
                values[..., column] = sigma / normal_turbulence(1.0, speeds)
            else:
                values[..., column] = getattr(self.turbine, name)
        return values


def air_of(evaluation: Evaluation) -> Air:
    return Air(evaluation.wind if isinstance(evaluation.wind, Turbine) else None, evaluation.conditions)
