"""Lists of cycles against cycle-by-cycle counting, and the standards' curves against their published corners."""

import numpy as np
import pytest
from pytest import approx

from loadlens.core.analysis.cycle_lists import CycleLists, Lines, Stress, add_miner_sums, merged_ranges, single_cycles
from loadlens.core.analysis.rainflow import count_cycles
from loadlens.core.analysis.sn_curves import CURVES, find_curve
from loadlens.core.model.errors import InputError
from support.campaigns import cycles

_NOISE, _STEPS = np.random.default_rng(3).normal(size=20_000), np.arange(20_000)
SIGNALS = {
    "noise": _NOISE,
    "narrow band": np.sin(0.3 * _STEPS) + 0.02 * _NOISE,
    "one amplitude": np.tile([0.0, 1.0], 70_000),
    "drift": np.cumsum(_NOISE),
    "noise beside one large step": np.append(_NOISE, 60),
    "one half cycle": np.array([0.0, 3.0]),
}


def miner_sum(listed, lines, stress):
    heads, records, _ = listed
    out = np.zeros((1, 1))
    add_miner_sums(
        out, CycleLists(heads[..., None], records, np.array([[0, len(records)]])), np.array([0]), stress, lines
    )
    return out.item()


@pytest.mark.parametrize("name", SIGNALS)
@pytest.mark.parametrize(
    ("m", "m2", "cutoff", "merged"),
    [(3, 5, 0, True), (4, 5, 0, True), (3, 3, 0, True), (10, 12, 0, True), (3, 22, 0, False), (3, 5, 0.55, False)],
)
def test_damage_is_within_a_fifth_of_a_percent_wherever_the_knee_lies(name, m, m2, cutoff, merged):
    counted, (ranges, _, counts) = count_cycles(SIGNALS[name]), cycles(SIGNALS[name])
    listed = merged_ranges(counted) if merged else single_cycles(counted, 3.0)
    for knee in ranges.max() * np.geomspace(0.03, 1.5, 40):
        exact = counts @ ((ranges >= cutoff * knee) * (ranges / knee) ** np.where(ranges >= knee, m, m2))
        lines = Lines(float(m), knee, knee, float(m2), knee, cutoff * knee)
        assert miner_sum(listed, lines, Stress(1.0)) == approx(exact, rel=2e-3)


@pytest.mark.parametrize("name", SIGNALS)
@pytest.mark.parametrize("peak", [50, 250, -400])
def test_a_laminates_damage_is_as_close(name, peak):
    scale, (ranges, means, counts) = peak / abs(SIGNALS[name]).max(), cycles(SIGNALS[name])
    exact = counts @ (abs(scale) * ranges / (1200 - abs(2 * scale * means - 200))) ** 10
    listed, lines = single_cycles(count_cycles(SIGNALS[name]), 8.0), Lines(10.0, 1000.0, 0.0, 0.0, 1.0, 0.0)
    assert miner_sum(listed, lines, Stress(scale, 700.0, 500.0)) == approx(exact, rel=2e-3)


def test_a_list_is_short():
    assert len(merged_ranges(count_cycles(_NOISE))[1]) < 80


#: The fatigue limits at 1e7 cycles that DNVGL-RP-C203 tabulates beside its constants, in MPa.
_LIMITS = {"B1": 106.97, "B2": 93.59, "C": 73.10, "C1": 65.50, "C2": 58.48, "D": 52.63, "E": 46.78, "F": 41.52}
_LIMITS |= {"F1": 36.84, "F3": 32.75, "G": 29.24, "W1": 26.32, "W2": 23.39, "W3": 21.05}


@pytest.mark.parametrize("name", _LIMITS)
def test_dnv_curves_meet_their_fatigue_limits_and_are_unbroken(name):
    air, protected, free = (CURVES[f"DNV-{name}{suffix}"] for suffix in ("", "-CP", "-FC"))
    assert [air.stress_range(1e7), protected.stress_range(1e7)] == approx([_LIMITS[name]] * 2, rel=5e-4)
    for curve in (air, protected):
        assert curve.stress_range(curve.knee * (1 + 1e-9)) == approx(curve.stress_range(curve.knee), rel=5e-4)
    # Free corrosion leaves a third of the life of a curve of slope 3 through the strength in air at 2e6 cycles.
    assert free.stress_range(2e6 / 3) == approx(air.stress_range(2e6), rel=2e-3)


def test_a_eurocode_curve_has_its_limit_and_its_cutoff():
    assert [CURVES["EN-100"].stress_range(count) for count in (2e6, 5e6, 1e8)] == approx([100, 73.7, 40.5], abs=0.05)


@pytest.mark.parametrize(
    ("typed", "name"),
    [("en 71", "EN-71"), ("DNV_d", "DNV-D"), ("DNV-C1 air", "DNV-C1"), ("DNVGL F (seawater, CP)", "DNV-F-CP")],
)
def test_a_curve_as_people_type_it(typed, name):
    assert find_curve(typed).name == name


@pytest.mark.parametrize("typed", ["EN-72", "D", "DNV-D seawater"])
def test_an_unknown_curve_lists_the_known(typed):
    with pytest.raises(InputError, match=r"EN-160, .*EN-36; and in air DNV-B1, .*-CP .*-FC"):
        find_curve(typed)
