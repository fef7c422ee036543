"""Which turbines of a farm stand in each other's wakes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from loadlens.core.analysis.wakes import REACH
from loadlens.core.model.site import Neighbour, Turbine
from loadlens.core.sites.farm import layout


def _lack(turbines: Sequence[Turbine], placed: np.ndarray) -> str | None:
    for known, what in ((placed, "position"), ([turbine.rotor_diameter for turbine in turbines], "rotor diameter")):
        if lacking := [turbine.name for turbine, has in zip(turbines, known, strict=True) if not has]:
            return f"{lacking[0]} has no {what}. Give every turbine one"
    return None


def with_neighbours(turbines: Sequence[Turbine]) -> tuple[list[Turbine], str | None]:
    """Those with ambient turbulence get their neighbours. Or else none do, and the second item says why."""
    ambient = [turbine.turbulence is not None and not turbine.turbulence.effective for turbine in turbines]
    if not any(ambient):
        return list(turbines), None
    east, north = layout(*np.array([(turbine.x, turbine.y) for turbine in turbines], dtype=float).T)
    if lack := _lack(turbines, np.isfinite(east)):
        if len(turbines) == 1 or all(turbine.x is None for turbine in turbines):
            return list(turbines), None  # It is no layout, and the remark on ambient turbulence says enough.
        return list(turbines), f"No wakes are added to the ambient turbulence, since {lack}."
    diameters, found = np.array([turbine.rotor_diameter for turbine in turbines]), []
    for place, turbine in enumerate(turbines):
        dx, dy = east - east[place], north - north[place]
        distance = np.hypot(dx, dy) / diameters
        near = [other for other in np.flatnonzero(distance <= REACH + 1e-9).tolist() if other != place]
        near.sort(key=distance.__getitem__)
        if near and distance[near[0]] < 1:
            pair = f"{turbine.name} and {turbines[near[0]].name} are under one rotor diameter apart"
            return list(turbines), f"No wakes are added to the ambient turbulence, since {pair}. Check their positions."
        bearings = np.degrees(np.arctan2(dx[near], dy[near])) % 360
        neighbours = map(
            Neighbour, (turbines[other].name for other in near), bearings.tolist(), distance[near].tolist()
        )
        found.append(replace(turbine, neighbours=tuple(neighbours)) if ambient[place] else turbine)
    return found, None
