"""Names as people type them, and near misses that must not pass for unrelated names."""

import re
from collections.abc import Iterable

#: Other words for a column or a variable, without their punctuation.
_SYNONYMS = {
    "psf": "safetyfactor partialsafetyfactor loadfactor gammaf sf",
    "m": "slope wohler wöhler woehler wohlerslope wöhlerslope wohlerexponent wöhlerexponent snslope",
    "neql": "nref neqlife neqlifetime",
    "nr": "no number channel channels",
    "wsp": "windspeed wind",
    "wsp_edges": "edges wspbins",
    "settling": "settlingtime settle settletime transient transienttime tstart",
    "characteristic": "characteristicvalue characteristicload",
    "allowed_del": "allowabledel",
    "allowed_min": "allowablemin",
    "allowed_max": "allowablemax",
    "exclude": "include included skip ignore use active enabled",
    "probability": "prob weight occurrence",
    "file": "filename path run",
    "lifetime": "life years designlife lifetimeyears designlifetime servicelife lifeyears",
    "weibull_a": "weibullscale aweibull",
    "weibull_k": "weibullshape kweibull",
    "psf_fatigue": "fatiguepsf gammaf gammaff",
    "gamma": "gammam gammamf gammaf gammaff psf safetyfactor materialfactor",
    "scf": "kt stressconcentration stressconcentrationfactor",
    "dff": "fdf designfatiguefactor",
    "size_exponent": "k sizeeffect thicknessexponent",
    "thickness": "t wall wallthickness",
    "diameter": "d od outerdiameter",
    "curve": "sncurve category detailcategory",
    "exponent": "p lifeexponent",
    "capacity": "c rating loadrating",
    "iec_wt_class": "iecclass windclass",
}


def name_key(text: str) -> str:
    """A column's name without case, spaces or the unit that it has anyway: `DLC dist [%]` is `dlc_dist`."""
    bare = re.sub(r"(?<=\S)\s*[\[(](?:-|%|s|m|m/s|deg|°|mpa)[\])]$", "", text.casefold())
    return re.sub(r"[\s-]+", "_", bare)


def letters(name: str) -> str:
    return re.sub(r"[\[(].*|[\W_]", "", name.casefold())


def _within(a: str, b: str, slips: int) -> bool:
    """Whether so many letters added, dropped, changed or swapped make one word of the other."""
    while a and b and a[0] == b[0]:
        a, b = a[1:], b[1:]
    if a == b or not slips or abs(len(a) - len(b)) > slips:
        return a == b
    rests = [(a[1:], b), (a, b[1:]), (a[1:], b[1:])]
    if a[:2] == b[1::-1]:
        rests.append((a[2:], b[2:]))
    return any(_within(*rest, slips - 1) for rest in rests)


def near_miss(word: str, known: Iterable[str]) -> str | None:
    """The known name that a word was probably meant to be."""
    bare = letters(word)
    names = {name: letters(name) for name in known}
    for slips, shortest in ((0, 1), (1, 3), (2, 9)):
        for name, target in names.items():
            synonym = bare in _SYNONYMS.get(name.casefold(), "").split()
            if synonym or (len(target) >= shortest and _within(bare, target, slips)):
                return name
    return None
